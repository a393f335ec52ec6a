import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parse } from 'csv-parse/sync';
import { DEFAULT_INTERVAL, evenTime, type Trace } from './trace.js';

export interface TraceOptions {
  columns?: string[];
  interval?: number;
}

/** Reads a comma-separated file with a header, ISO times under `time` and plain decimals. */
export function readTrace(file: string, options: TraceOptions = {}): Trace {
  const [header, ...rows] = parse(readFileSync(file), { bom: true }) as string[][];
  const clock = header.indexOf('time');
  const channels = (options.columns ?? header.filter((name) => name !== 'time')).map((name) => ({
    name,
    decimals: rows.reduce(
      (n, r) => Math.max(n, r[header.indexOf(name)].split('.')[1]?.length ?? 0),
      0,
    ),
  }));
  return {
    source: basename(file),
    synthetic: false,
    channels,
    notes: [],
    rows: rows.map((row, index) => ({
      time:
        clock < 0 ? evenTime(index, options.interval ?? DEFAULT_INTERVAL) : Date.parse(row[clock]),
      values: channels.map(({ name, decimals }) => {
        const cell = row[header.indexOf(name)];
        return cell === '' ? null : Number(`${cell}e${decimals}`);
      }),
    })),
  };
}
