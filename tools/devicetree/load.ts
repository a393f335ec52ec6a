/** From source files to a tree, through the C preprocessor and dtc. */
import { dirname } from 'node:path';
import { annotate, readBlob } from './dtb.js';
import { findDtc } from './dtc.js';
import { preprocess, type LoadOptions } from './load-preprocess.js';
import { reopenForLateProperties } from './load-reopen.js';
import { filter, SourceError } from './load-run.js';
import { Source } from './load-source.js';
import type { Node } from './tree.js';

export { SourceError, type LoadOptions };

/** dtc stops on these, and Zephyr's own parser does not. */
const STYLE_CHECKS = ['duplicate_property_names', 'name_properties', 'name_is_string'];

/**
 * Compiles a board's source and then its overlays, in order, or a merged `zephyr.dts`.
 *
 * @throws SourceError for a fault in the source, UsageError for a file that is not there.
 */
export async function loadTree(files: string[], options: LoadOptions = {}): Promise<Node> {
  const source = new Source(await preprocess(files, options));
  const start = { file: files[0], line: 1 };
  if (source.isEmpty) {
    throw new SourceError(start, 'the file has no nodes', "Give the board's .dts.");
  }

  const dtc = await findDtc();
  const args = [
    ...['-q', '-I', 'dts', ...STYLE_CHECKS.map((check) => `-Eno-${check}`)],
    ...[...files.map(dirname), ...(options.includeDirs ?? [])].flatMap((dir) => ['-i', dir]),
  ];
  const compile = (text: string) =>
    Promise.all(
      [['-Odtb'], ['-Odts', '-T']].map((output) =>
        filter(dtc, [...args, ...output, '-'], text, (stderr) => source.explain(stderr)),
      ),
    );
  const [blob, listing] = await compile(source.text).catch((error: Error) => {
    if (!error.message.includes('Properties must precede subnodes')) throw error;
    return compile(reopenForLateProperties(source.text));
  });

  const root = readBlob(blob);
  root.place = start;
  annotate(root, listing.toString(), (file, line) => source.locate(file, line));
  return root;
}
