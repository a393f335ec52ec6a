import { packagePath } from '../paths.js';

/** Where a bundle's first module seems to be. It exists only in memory. */
export const ENTRY = packagePath('src/bundle-entry.ts');

/** The module that starts the policy in `file`, and gives the device's one global its type. */
export function entrySource(file: string): string {
  return `
import type { Binding } from './binding.js';
import { run } from './driver.js';
import policy from ${JSON.stringify(file.replace(/\.ts$/, '.js'))};

declare global {
  const cistern: Binding;
}

run(policy, cistern);
`;
}
