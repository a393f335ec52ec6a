// A lock file that names a registry installs only where that registry can be reached.
import { readFileSync } from 'node:fs';
import { packagePath } from './run.js';

const { packages } = JSON.parse(readFileSync(process.argv[2] ?? packagePath('package-lock.json')));
const pinned = Object.keys(packages).filter((folder) => 'resolved' in packages[folder]);

if (pinned.length > 0) {
  console.error(`The lock file names a host for: ${pinned.join(', ')}`);
  console.error('Run: npm install --package-lock-only --omit-lockfile-registry-resolved');
  process.exitCode = 1;
}
