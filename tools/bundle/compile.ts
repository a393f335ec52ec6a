import { rollup } from 'rollup';
import type { Bundle } from './build.js';
import { policyConfig } from './config.js';

/** Type-checks and bundles the policy in `file`, an absolute path. */
export async function compile(file: string): Promise<Omit<Bundle, 'name'>> {
  let inputs: string[] = [];
  const { output, ...options } = policyConfig(file, (files) => (inputs = files));
  const build = await rollup(options);
  try {
    const [chunk] = (await build.generate(output)).output;
    return { code: chunk.code, map: chunk.map?.toString(), inputs };
  } finally {
    await build.close();
  }
}
