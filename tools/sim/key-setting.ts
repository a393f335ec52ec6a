/** The host probe's key, as its state folder holds it. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writePrivate } from '../keys/private-file.js';
import { decodeKeyRecord, encodeKeyRecord, type LeasedKey } from '../keys/record.js';

export const keySetting = (state: string): string => join(state, 'oscore.setting');

export function storedKey(state: string): LeasedKey | undefined {
  const file = keySetting(state);
  return existsSync(file) ? decodeKeyRecord(readFileSync(file)) : undefined;
}

/** Only before the first boot: the probe moves `from` on, and must never see it go back. */
export function storeKey(state: string, key: LeasedKey): void {
  writePrivate(keySetting(state), encodeKeyRecord(key), 'replace');
}
