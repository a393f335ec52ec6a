// Runs mocha against the fresh build: test/slow/ with --slow, and all other tests without it.
// Further arguments go to mocha: files, --grep, ...
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { packagePath } from './run.js';

const SLOW = 'test/slow/**/*.test.ts';

const slow = process.argv.includes('--slow');
const args = process.argv.slice(2).filter((arg) => arg !== '--slow');
const suite = slow ? [SLOW] : ['test/**/*.test.ts', '--ignore', SLOW];
const files = args.some((arg) => arg.endsWith('.ts')) ? [] : suite;
// A slow test loads the machine by itself.
const jobs = slow ? [] : ['--parallel', '--jobs', String(availableParallelism())];

const { status } = spawnSync('node_modules/.bin/mocha', [...jobs, ...files, ...args], {
  cwd: packagePath(),
  env: { ...process.env, CISTERN_TEST_DIST: '1' },
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
