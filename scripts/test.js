// Runs mocha on every core against the fresh build. Arguments go to mocha: files, --grep, ...
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { packagePath } from './run.js';

const args = process.argv.slice(2);
const files = args.some((arg) => arg.endsWith('.ts')) ? [] : ['test/**/*.test.ts'];
const jobs = ['--parallel', '--jobs', String(availableParallelism())];

const { status } = spawnSync('node_modules/.bin/mocha', [...jobs, ...files, ...args], {
  cwd: packagePath(),
  env: { ...process.env, CISTERN_TEST_DIST: '1' },
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
