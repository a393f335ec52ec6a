import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const folders: string[] = [];

process.on('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** A new empty folder, removed when the process exits. */
export function tempDir(): string {
  const folder = mkdtempSync(join(tmpdir(), 'cistern-test-'));
  folders.push(folder);
  return folder;
}
