/** Stops a web site from reading the page by pointing a name of its own at this machine. */
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { HttpError } from './query.js';

const HOST_HEADER = /^(?:\[([^\]]+)\]|([^:]+))(?::\d*)?$/;

const canonical = (name: string): string => name.toLowerCase().replace(/\.$/, '');

/** What a browser elsewhere on the network may call this machine. */
export function machineNames(): string[] {
  const [short] = hostname().split('.');
  return [hostname(), short, `${short}.local`];
}

/** Throws unless the header gives an address, `localhost` or one of `names`. */
export function checkHost(header: string | undefined, names: string[]): void {
  const [, address = '', name = ''] = HOST_HEADER.exec(header ?? '') ?? [];
  if (isIP(address) === 6 || isIP(name) === 4) return;
  if (['localhost', ...names].map(canonical).includes(canonical(name))) return;
  throw new HttpError(
    403,
    'the Host header must be an IP address or a name of this collector: ' +
      'to add a name, start `cistern collect` with --http-name NAME',
  );
}
