/** Runs the preprocessor and the compiler as filters. */
import { execFile } from 'node:child_process';
import type { Program } from './dtc.js';
import type { Place } from './tree.js';

const MAX_OUTPUT = 64 << 20;
const MAX_SECONDS = 60;

/** The source cannot be compiled. The message names the place, the cause and the fix. */
export class SourceError extends Error {
  constructor(
    readonly place: Place,
    readonly reason: string,
    readonly fix: string,
  ) {
    super(`${place.file}:${place.line}: ${reason}. ${fix}`);
  }
}

/** Gives the program's output. If it fails, throws what `explain` makes of its stderr. */
export function filter(
  { path, env }: Program,
  args: string[],
  input: string,
  explain: (stderr: string) => Error | undefined,
): Promise<Buffer> {
  return new Promise((succeed, fail) => {
    const options = {
      encoding: 'buffer' as const,
      env: { ...process.env, ...env, LC_ALL: 'C' },
      maxBuffer: MAX_OUTPUT,
      timeout: MAX_SECONDS * 1000,
    };
    const child = execFile(path, args, options, (error, stdout, stderr) => {
      if (!error) return succeed(stdout);
      const text = error.killed ? `it took over ${MAX_SECONDS} s` : stderr.toString().trim();
      fail(explain(text) ?? new Error(`${path} failed: ${text || error.message}`));
    });
    // A program that stops reading early says why through its exit.
    child.stdin?.on('error', () => {}).end(input);
  });
}
