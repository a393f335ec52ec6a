import type { StoredChannel } from '../collector/store.js';
import type { StoredReading } from '../reading.js';

/** Turns readings into text, a piece at a time. `channels` covers every value, in column order. */
export type Formatter = (
  channels: readonly StoredChannel[],
  readings: AsyncIterable<StoredReading>,
) => AsyncIterable<string>;

/** ISO 8601 in UTC, with milliseconds only when there are some. */
export function formatTime(time: number): string {
  return new Date(time).toISOString().replace('.000Z', 'Z');
}
