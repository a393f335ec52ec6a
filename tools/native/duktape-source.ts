import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { cacheFolder, makeOnce, withScratch } from './cache.js';
import { findProgram, runProgram } from './programs.js';

const FILES = ['duktape.c', 'duktape.h', 'duk_config.h'];
const SYSTEM_FOLDERS = ['/usr/share/duktape', '/usr/local/share/duktape'];
const HOW_TO_GET =
  'On Debian or Ubuntu, run `sudo apt-get install duktape-dev`. Elsewhere, unpack ' +
  'https://duktape.org/duktape-2.7.0.tar.xz and set DUKTAPE_DIR to that folder.';

function holdsDuktape(folder: string): boolean {
  return (
    FILES.every((file) => existsSync(join(folder, file))) &&
    /^#define\s+DUK_VERSION\s+207\d\dL/m.test(readFileSync(join(folder, 'duktape.h'), 'utf8'))
  );
}

/** Downloads Debian's package into `work`. Needs no root, and changes nothing outside `work`. */
async function downloadPackage(work: string): Promise<void> {
  const apt = (...args: string[]) => runProgram('apt-get', ['-q', ...args], work);
  try {
    await apt('download', 'duktape-dev');
  } catch {
    // The system's package lists are empty or old, and only root may update those.
    mkdirSync(join(work, 'lists/partial'), { recursive: true });
    mkdirSync(join(work, 'cache/archives/partial'), { recursive: true });
    const own = ['-o', `Dir::State::Lists=${work}/lists`, '-o', `Dir::Cache=${work}/cache`];
    await apt(...own, 'update');
    await apt(...own, 'download', 'duktape-dev');
  }
}

async function unpackDebianPackage(target: string): Promise<void> {
  if (!findProgram('apt-get') || !findProgram('dpkg-deb')) throw new Error('apt is not installed');
  console.error("Fetching Duktape's source (Debian's duktape-dev)");
  await withScratch(target, async (work) => {
    mkdirSync(work);
    await downloadPackage(work);
    const archive = readdirSync(work).find((file) => file.endsWith('.deb'));
    if (!archive) throw new Error('apt-get downloaded no package');
    await runProgram('dpkg-deb', ['-x', archive, 'root'], work);
    const source = join(work, 'root/usr/share/duktape');
    if (!holdsDuktape(source)) throw new Error(`${archive} does not hold version 2.7`);
    cpSync(source, target, { recursive: true });
  });
}

/** The folder with Duktape 2.7's source: `DUKTAPE_DIR`, the system's, or Debian's in the cache. */
export async function findDuktape(systemFolders = SYSTEM_FOLDERS): Promise<string> {
  const chosen = process.env.DUKTAPE_DIR;
  if (chosen) {
    const folder = [resolve(chosen), resolve(chosen, 'src')].find(holdsDuktape);
    if (folder) return folder;
    throw new Error(
      `DUKTAPE_DIR is ${chosen}, which does not hold Duktape 2.7's ${FILES.join(', ')}. ${HOW_TO_GET}`,
    );
  }
  try {
    return (
      systemFolders.find(holdsDuktape) ??
      (await makeOnce(join(cacheFolder('duktape'), 'debian'), unpackDebianPackage))
    );
  } catch (cause) {
    throw new Error(
      `Duktape 2.7's source was not found. ${HOW_TO_GET}\n` +
        `Fetching it did not work: ${(cause as Error).message}`,
      { cause },
    );
  }
}
