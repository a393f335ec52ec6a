/** The include folders of a Zephyr tree. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const NOT_ARCHITECTURES = ['bindings', 'common', 'vendor'];

function entries(folder: string): string[] {
  return existsSync(folder)
    ? readdirSync(folder, { withFileTypes: true })
        .filter((each) => each.isDirectory())
        .map(({ name }) => name)
        .sort()
    : [];
}

/** What Zephyr's build searches in `base`, and in the HALs of a west workspace around it. */
export function zephyrIncludeDirs(base: string): string[] {
  const hals = join(base, '../modules/hal');
  return [base, ...entries(hals).map((hal) => join(hals, hal))]
    .flatMap((root) => {
      const architectures = entries(join(root, 'dts'))
        .filter((name) => !NOT_ARCHITECTURES.includes(name))
        .map((name) => `dts/${name}`);
      return ['include', 'include/zephyr', 'dts/common', 'dts/vendor', ...architectures, 'dts'].map(
        (folder) => join(root, folder),
      );
    })
    .filter((folder) => existsSync(folder));
}
