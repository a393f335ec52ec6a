import type { StoredChannel } from '../collector/store.js';
import type { StoredReading } from '../reading.js';

export interface PrintedReading extends Omit<StoredReading, 'time'> {
  /** Missing for a reading from a probe that never had a clock. */
  time?: number;
}

export interface FormatOptions {
  /** Gives CSV a last column, `estimated`. The other formats always carry the mark. */
  markEstimated?: boolean;
}

/** Turns readings into text, a piece at a time. `channels` covers every value, in column order. */
export type Formatter = (
  channels: readonly StoredChannel[],
  readings: AsyncIterable<PrintedReading>,
  options?: FormatOptions,
) => AsyncIterable<string>;

/** ISO 8601 in UTC, with milliseconds only when there are some. */
export function formatTime(time: number): string {
  return new Date(time).toISOString().replace('.000Z', 'Z');
}
