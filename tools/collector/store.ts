/** What the collector and its readers need of a database, whatever the engine. */
import type { StoredReading } from '../reading.js';
import type { ProbeReport, Views } from './views.js';

export const DEFAULT_MAX_DEVICES = 10_000;

export interface StoredChannel {
  device: string;
  name: string;
  /** A SenML unit such as `Cel`. */
  unit?: string;
}

export interface IncomingReading extends StoredReading {
  /** The time was worked out from the moment of arrival, so it differs a little with each send. */
  relativeTime?: boolean;
  /** The sender gave no identity: `boot` is 0 and `seq` is the time. */
  derivedIdentity?: boolean;
}

/** What one request delivers. */
export interface Batch {
  /** When it arrived, in milliseconds since 1970. */
  received: number;
  /** Every channel that the readings use, and any other declared, in the sender's order. */
  channels: StoredChannel[];
  readings: IncomingReading[];
  /** Whose report it is. Default: the device of the first reading. */
  device?: string;
  /** May come with no readings, as when those of the request were invalid. */
  report?: ProbeReport;
}

export interface AddResult {
  stored: number;
  duplicates: number;
  /** Readings newly set aside because a different reading holds their identity. */
  conflicts: StoredReading[];
  /** Those of the given batches that name one device too many. Nothing of them is stored. */
  refused: Batch[];
}

export interface ReadingFilter {
  device?: string;
  /** Milliseconds since 1970, inclusive. */
  from?: number;
  /** Milliseconds since 1970, exclusive. */
  to?: number;
}

export interface Store extends Views {
  /** Stores all batches but the `refused`, or none, durably. A repeat stores nothing again. */
  add(batches: readonly Batch[]): Promise<AddResult>;
  /** In order of device, boot and sequence, in constant memory. */
  readings(filter?: ReadingFilter): AsyncIterable<StoredReading>;
  /** By device, and then in the probe's order. */
  channels(device?: string): Promise<StoredChannel[]>;
  /** How many readings are set aside because a different reading holds their identity. */
  countConflicts(filter?: ReadingFilter): Promise<number>;
  /** Rejects if the database does not answer. */
  ping(): Promise<void>;
  close(): Promise<void>;
}

export interface StoreOptions {
  /** The database must exist, is never changed, and is seen as it was at the moment of opening. */
  readOnly?: boolean;
  /** The most devices that the database takes. Default: 10,000. */
  maxDevices?: number;
}

/** Opens the SQLite file at `location`, which is created unless `readOnly` is set. */
export async function openStore(location: string, options: StoreOptions = {}): Promise<Store> {
  const scheme = /^([a-z][a-z0-9+]+):\/\//i.exec(location)?.[1];
  if (scheme) throw new Error(`${scheme}:// databases are not supported: name an SQLite file`);
  const { SqliteStore } = await import('./sqlite.js');
  return new SqliteStore(location, options);
}
