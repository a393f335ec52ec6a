/** What the collector takes. docs/collector.md gives the answer past each limit. */

export const MAX_PAYLOAD_BYTES = 16_384;

/** Levels of CBOR arrays, maps and tags. A pack of decimal fractions has four. */
export const MAX_NESTING = 8;

/** Of a resolved name: the device, the separator and the channel. */
export const MAX_NAME_LENGTH = 128;

export const MAX_UNIT_LENGTH = 32;

/** Of a number's power of ten, either way. Every single-precision float fits. */
export const MAX_EXPONENT = 64;

/** Requests that wait for a commit. */
export const MAX_QUEUED_REQUESTS = 1024;

/** Requests remembered so that their retransmissions are not stored again. */
export const MAX_REMEMBERED_REQUESTS = 16_384;
