import { decodedMappings, TraceMap } from '@jridgewell/trace-mapping';
import type { Bundle } from './build.js';

export interface SourceLocation {
  /** Relative to the policy's folder. Cistern's own files start with `cistern/`. */
  file: string;
  line: number;
}

/** The TypeScript statement behind a line of a bundle. Lines count from 1, as Duktape's do. */
export function locate({ map }: Pick<Bundle, 'map'>, line: number): SourceLocation | undefined {
  if (map === undefined) return undefined;
  const trace = new TraceMap(map);
  for (const segment of decodedMappings(trace)[line - 1] ?? []) {
    if (segment.length === 1) continue;
    return { file: trace.sources[segment[1]] ?? '', line: segment[2] + 1 };
  }
  return undefined;
}
