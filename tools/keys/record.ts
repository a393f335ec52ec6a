/** A key as a probe takes and stores it. docs/serial-protocol.md gives the bytes. */
import { SECRET_BYTES } from '../collector/keys.js';

const VERSION = 1;
const MAX_ID_BYTES = 6;

/** A key, with sequence numbers that nothing else has been or will be given. */
export interface LeasedKey {
  id: Buffer;
  secret: Buffer;
  from: number;
  /** Exclusive. */
  to: number;
}

/** Sequence numbers have 40 bits, which is more than the shift operators take. */
function varint(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 + (value % 0x80), ...varint(Math.floor(value / 0x80))];
}

export function encodeKeyRecord({ id, secret, from, to }: LeasedKey): Buffer {
  return Buffer.from([VERSION, id.length, ...id, ...secret, ...varint(from), ...varint(to)]);
}

/** Undefined for anything but a whole record of this version. */
export function decodeKeyRecord(record: Buffer): LeasedKey | undefined {
  const [version, idBytes] = record;
  if (version !== VERSION || !(idBytes >= 1 && idBytes <= MAX_ID_BYTES)) return undefined;
  const secretEnd = 2 + idBytes + SECRET_BYTES;
  const numbers: number[] = [];
  let [value, weight] = [0, 1];
  for (const byte of record.subarray(secretEnd)) {
    value += (byte & 0x7f) * weight;
    weight *= 0x80;
    if (byte >= 0x80) continue;
    numbers.push(value);
    [value, weight] = [0, 1];
  }
  if (numbers.length !== 2 || weight !== 1) return undefined;
  const [from, to] = numbers;
  const id = record.subarray(2, 2 + idBytes);
  return { id, secret: record.subarray(2 + idBytes, secretEnd), from, to };
}
