import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

export function packagePath(...parts) {
  return join(root, ...parts);
}

/** False in an installed package, which comes built and has no lock file. */
export const isCheckout = existsSync(packagePath('scripts/build.js'));

/** Runs a program in the package's folder, with its output on stderr, and rejects if it fails. */
export async function run(program, args, env = {}) {
  const child = spawn(program, args, {
    cwd: root,
    env: { ...process.env, ...env },
    stdio: ['ignore', 2, 2],
  });
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`${[program, ...args].join(' ')} failed`);
}

/** Runs a script's body. A failure is a message and exit code 1, not a stack trace. */
export async function main(body) {
  try {
    await body();
  } catch (error) {
    console.error(`cistern: ${error.message}`);
    process.exitCode = 1;
  }
}
