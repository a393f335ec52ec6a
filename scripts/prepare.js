// npm runs this before it packs, links or installs from git, and after it installs in a checkout.
// It needs no C compiler: `cistern sim` compiles the probe on first use.
import { existsSync } from 'node:fs';
import { isCheckout, main, packagePath, run } from './run.js';

await main(async () => {
  if (!isCheckout) return;
  // `npm pack` in a fresh clone. With scripts ignored, npm does not come back here.
  if (!existsSync(packagePath('node_modules'))) {
    const inherited = ['--global=false', '--dry-run=false', '--include=dev'];
    await run('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund', ...inherited]);
  }
  await run(process.execPath, ['scripts/build.js', '--no-native']);
});
