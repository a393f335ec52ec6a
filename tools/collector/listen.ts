/** Binds the collector's UDP sockets. */
import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { RECEIVE_BUFFER_BYTES } from './limits.js';

const NO_IPV6 = ['EAFNOSUPPORT', 'EADDRNOTAVAIL', 'EPROTONOSUPPORT'];
const FREE_PORT_ATTEMPTS = 8;

const CAUSES: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'permission denied',
  ENOTFOUND: 'no such host',
};

export function formatEndpoint(host: string, port: number): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

export function endpointHost(endpoint: string): string {
  return endpoint.replace(/^\[|\]?:\d+$/g, '');
}

/** `localhost` is 127.0.0.1 and, where there is IPv6, ::1 on the same port. */
export async function listen(host: string, port: number): Promise<Socket[]> {
  try {
    if (host === '') throw new Error('the host is empty');
    if (host === 'localhost') return await bindLoopback(port);
    const { address } = await lookup(host.replace(/^\[(.*)\]$/, '$1'));
    return [await bind(address, port)];
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(`cannot listen on ${formatEndpoint(host, port)}: ${CAUSES[code] ?? message}`, {
      cause: error,
    });
  }
}

async function bindLoopback(port: number): Promise<Socket[]> {
  for (let attempt = 1; ; attempt++) {
    const ipv4 = await bind('127.0.0.1', port);
    try {
      return [ipv4, await bind('::1', ipv4.address().port)];
    } catch (error) {
      if (NO_IPV6.includes((error as NodeJS.ErrnoException).code ?? '')) return [ipv4];
      ipv4.close();
      // A port that the system chose as free for IPv4 may be taken for IPv6.
      if (port !== 0 || attempt === FREE_PORT_ATTEMPTS) throw error;
    }
  }
}

async function bind(address: string, port: number): Promise<Socket> {
  const socket = createSocket(isIPv6(address) ? 'udp6' : 'udp4');
  try {
    const listening = once(socket, 'listening');
    socket.bind(port, address);
    await listening;
    enlargeReceiveBuffer(socket);
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}

/** Linux grants what it can of a size. Other systems refuse one that is too large. */
function enlargeReceiveBuffer(socket: Socket): void {
  for (let size = RECEIVE_BUFFER_BYTES; size > socket.getRecvBufferSize(); size /= 2) {
    try {
      return socket.setRecvBufferSize(size);
    } catch {
      continue;
    }
  }
}
