/** Binds the page's TCP sockets by the same rules as the collector's UDP sockets. */
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { formatEndpoint } from '../collector/listen.js';

const MAX_CONNECTIONS = 256;
/** A client that neither sends nor reads for this long is cut off. */
const IDLE_MS = 60_000;
const NO_IPV6 = ['EAFNOSUPPORT', 'EADDRNOTAVAIL', 'EPROTONOSUPPORT'];
const FREE_PORT_ATTEMPTS = 8;

const CAUSES: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'permission denied',
  ENOTFOUND: 'no such host',
};

export function addressOf(server: Server): AddressInfo {
  return server.address() as AddressInfo;
}

export function isLoopback(address: string): boolean {
  return /^(::1|(::ffff:)?127(\.\d{1,3}){3})$/.test(address);
}

export async function listen(host: string, port: number, on: RequestListener): Promise<Server[]> {
  try {
    if (host === '') throw new Error('the host is empty');
    if (host === 'localhost') return await bindLoopback(port, on);
    const { address } = await lookup(host.replace(/^\[(.*)\]$/, '$1'));
    return [await bind(address, port, on)];
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const cause = CAUSES[code] ?? message;
    throw new Error(`cannot serve the page on ${formatEndpoint(host, port)}: ${cause}`, {
      cause: error,
    });
  }
}

async function bindLoopback(port: number, on: RequestListener): Promise<Server[]> {
  for (let attempt = 1; ; attempt++) {
    const ipv4 = await bind('127.0.0.1', port, on);
    try {
      return [ipv4, await bind('::1', addressOf(ipv4).port, on)];
    } catch (error) {
      if (NO_IPV6.includes((error as NodeJS.ErrnoException).code ?? '')) return [ipv4];
      ipv4.close();
      if (port !== 0 || attempt === FREE_PORT_ATTEMPTS) throw error;
    }
  }
}

async function bind(address: string, port: number, on: RequestListener): Promise<Server> {
  const server = createServer(on).setTimeout(IDLE_MS);
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, address), 'listening');
  return server;
}
