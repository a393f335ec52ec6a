/** What the collector takes. docs/collector.md gives the answer past each limit. */
import { END_OF_TIME } from '../reading.js';
import { PayloadError } from './payload-error.js';

export const MAX_PAYLOAD_BYTES = 16_384;

/** Levels of CBOR arrays, maps and tags. A pack of decimal fractions has four. */
export const MAX_NESTING = 8;

/** Of a resolved name: the device, the separator and the channel. */
export const MAX_NAME_LENGTH = 128;

/** In one compact payload, however well they compress. */
export const MAX_COMPACT_READINGS = 1000;

/** Of a number's power of ten, either way. Every single-precision float fits. */
export const MAX_EXPONENT = 64;

/** Requests that wait for a commit. */
export const MAX_QUEUED_REQUESTS = 1024;

/** Requests remembered so that their retransmissions are not stored again. */
export const MAX_REMEMBERED_REQUESTS = 16_384;

export function checkTime(time: number): void {
  if (time < 0 || time >= END_OF_TIME) {
    throw new PayloadError('the time is outside the years 1970 to 9999');
  }
}
