/** Stores a group of batches. Each device is locked first, so what is read of it stays true. */
import { isRepeat, joinValues } from '../identity.js';
import type { AddResult, Batch, IncomingReading } from '../store.js';
import { admit, admitChannels } from './admit.js';
import { find, insert, type Steps, upsert } from './engine.js';
import { Gate } from './gate.js';
import {
  type ChannelRow,
  CHANNELS,
  CONFLICTS,
  contentOf,
  isSame,
  READINGS,
  type ReadingRow,
  receivedOf,
  toRow,
} from './tables.js';
import { Tally } from './tally.js';

export function* addBatches(batches: readonly Batch[], maxDevices: number): Steps<AddResult> {
  const gate = yield* Gate.judge(batches);
  const arrivals = yield* admit(yield* admitChannels(gate.passed), maxDevices);
  const admitted = new Set(arrivals.map(({ batch }) => batch));
  const refused = yield* gate.record(admitted);
  const result: AddResult = { stored: 0, duplicates: 0, conflicts: [], refused };
  if (gate.declined.size > 0) result.declined = gate.declined;

  const allBoots = new Map<string, Set<number>>();
  for (const { boots } of arrivals) {
    boots.forEach((some, name) =>
      allBoots.set(name, new Set([...(allBoots.get(name) ?? []), ...some])),
    );
  }
  const tally = yield* Tally.open(allBoots);
  yield* addChannels([...admitted]);

  // A reading beyond all of its boot before it is new. Only the others are looked up, at the end.
  const rows: ReadingRow[] = [];
  const sorted = arrivals.map(({ batch }) => sortOut(batch, tally, rows));
  yield* insert(READINGS, rows);
  const doubtful = sorted.flatMap(({ doubtful }) => doubtful);
  const settled = yield* settle(doubtful, tally, result);

  arrivals.forEach(({ batch, boots, reporter }, at) => {
    const { fresh, doubtful } = sorted[at];
    for (const one of doubtful) if (settled.has(one)) fresh.push(one.reading);
    result.stored += fresh.length;
    tally.count(fresh, batch.received);
    for (const device of boots.keys()) tally.heard(device, batch.received);
    if (batch.report && reporter !== undefined) {
      tally.report(reporter, batch.report, batch.readings.length);
    }
  });
  yield* tally.save();
  return result;
}

interface Doubtful {
  reading: IncomingReading;
  received: number;
}

/** Adds the readings that are certainly new to `rows`. */
function sortOut({ readings, received }: Batch, tally: Tally, rows: ReadingRow[]) {
  const fresh: IncomingReading[] = [];
  const doubtful: Doubtful[] = [];
  let previous: IncomingReading | undefined;
  let boot = { next: 0 };
  for (const reading of readings) {
    if (reading.device !== previous?.device || reading.boot !== previous.boot) {
      boot = tally.boot(reading.device, reading.boot);
    }
    previous = reading;
    if (reading.seq >= boot.next) {
      boot.next = reading.seq + 1;
      fresh.push(reading);
      rows.push(toRow(reading, received));
    } else {
      doubtful.push({ reading, received });
    }
  }
  return { fresh, doubtful };
}

/** Stores, joins or sets aside each reading, unless it is a repeat. @returns The new ones. */
function* settle(doubtful: Doubtful[], tally: Tally, result: AddResult): Steps<Set<Doubtful>> {
  const keys = doubtful.map(({ reading }) => [reading.device, reading.boot, reading.seq]);
  const found = yield* find<ReadingRow>(READINGS, keys);
  const stored = new Map(found.map((row) => [row.slice(0, 3).join(), row]));
  const changed = new Map<string, ReadingRow>();
  const fresh = new Set<Doubtful>();
  for (const [at, one] of doubtful.entries()) {
    const { reading, received } = one;
    const key = keys[at].join();
    const row = changed.get(key) ?? stored.get(key);
    if (!row) {
      changed.set(key, toRow(reading, received));
      fresh.add(one);
      continue;
    }
    if (isSame(row, reading)) {
      result.duplicates++;
      continue;
    }
    const held = contentOf(row);
    const values = reading.derivedIdentity ? joinValues(held, reading) : undefined;
    if (isRepeat(held, reading) || values?.size === held.values.size) {
      result.duplicates++;
    } else if (values) {
      changed.set(key, toRow({ ...held, values }, receivedOf(row)));
      tally.extend({ ...held, values });
      result.stored++;
    } else {
      const setAside = yield* find<ReadingRow>(CONFLICTS, [keys[at]]);
      if (setAside.some((other) => isRepeat(contentOf(other), reading))) {
        result.duplicates++;
      } else {
        yield* insert(CONFLICTS, [toRow(reading, received)]);
        result.conflicts.push(reading);
      }
    }
  }
  yield* upsert(READINGS, [...changed.values()]);
  return fresh;
}

/** A channel keeps its place, and the first unit that it is given. */
function* addChannels(batches: Batch[]): Steps<void> {
  const keyOf = (device: string, name: string): string => `${device}\0${name}`;
  const rows = new Map<string, ChannelRow>();
  for (const { device, name, unit = null } of batches.flatMap(({ channels }) => channels)) {
    const key = keyOf(device, name);
    rows.set(key, [device, name, rows.get(key)?.[2] ?? unit]);
  }
  const keys = Array.from(rows.values(), ([device, name]) => [device, name]);
  for (const [device, name, unit] of yield* find<ChannelRow>(CHANNELS, keys)) {
    const key = keyOf(device, name);
    if (unit !== null || rows.get(key)![2] === null) rows.delete(key);
  }
  yield* upsert(CHANNELS, [...rows.values()]);
}
