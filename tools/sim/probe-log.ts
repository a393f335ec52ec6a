/** The probe's log, made fit for a terminal. */
import type { Bundle } from '../bundle/build.js';
import { locate } from '../bundle/locate.js';
import { clockTime } from './format.js';
import type { LogLevel } from './native-probe.js';

/** Replaces the `at BUNDLE:LINE` that ends an error with the TypeScript file and line. */
export function withSourceLines(text: string, bundles: Bundle[]): string {
  return text.replace(/ at (.+):(\d+)$/, (place, name: string, line: string) => {
    const bundle = bundles.find((candidate) => candidate.name.startsWith(name));
    const source = bundle && locate(bundle, Number(line));
    return source ? ` at ${source.file}:${source.line}` : place;
  });
}

/** Prints log lines, at most `limit` of those that differ only in their numbers. */
export function logPrinter(
  print: (line: string) => void,
  limit: number,
): (at: number, level: LogLevel, text: string) => void {
  const seen = new Map<string, number>();
  return (at, level, text) => {
    const shape = text.replace(/\d+/g, '');
    const times = (seen.get(shape) ?? 0) + 1;
    seen.set(shape, times);
    if (times > limit) return;
    const more = times === limit ? '  (more of these with --verbose)' : '';
    print(`[${clockTime(at)}] ${level === 'info' ? '' : `${level}: `}${text}${more}`);
  };
}
