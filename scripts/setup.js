// Installs the npm packages if they are missing or stale. Runs before any of them is there.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isCheckout, main, packagePath, run } from './run.js';

function readJson(...parts) {
  const file = packagePath(...parts);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
}

function matchesLockFile() {
  return Object.entries(readJson('package-lock.json').packages).every(([folder, locked]) => {
    const installed = readJson(folder, 'package.json');
    return folder === '' || (installed ? installed.version === locked.version : locked.optional);
  });
}

/** False when the addon's install script has not run, or ran for another version of Node. */
function sqliteLoads() {
  const script = "new (require('better-sqlite3'))(':memory:').close()";
  return spawnSync(process.execPath, ['-e', script], { cwd: packagePath() }).status === 0;
}

/** Where no prebuilt addon can be had, node-gyp compiles one: with Node's own headers, if any. */
function addonEnvironment() {
  const prefix = join(process.execPath, '../..');
  const local = existsSync(join(prefix, 'include/node/common.gypi'));
  return { JOBS: 'max', ...(local && { npm_config_nodedir: prefix }), ...process.env };
}

async function npm(...args) {
  console.error(`Running npm ${args.join(' ')}`);
  try {
    await run('npm', args, addonEnvironment());
  } catch (cause) {
    throw new Error(
      `${cause.message}. If it could not compile better-sqlite3, install make, a C++ compiler ` +
        'and Python (on Debian: sudo apt-get install build-essential python3).',
      { cause },
    );
  }
}

await main(async () => {
  if (!isCheckout) return;
  if (!matchesLockFile()) await npm('ci', '--include=dev', '--no-audit', '--no-fund');
  if (sqliteLoads()) return;
  await npm('rebuild', 'better-sqlite3');
  if (!sqliteLoads()) {
    throw new Error(
      "better-sqlite3's addon is not built. If npm is set to ignore install scripts, run " +
        '`npm rebuild better-sqlite3 --ignore-scripts=false`.',
    );
  }
});
