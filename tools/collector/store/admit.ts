/** Keeps the number of devices, and of each one's channels, within their limits. */
import { MAX_DEVICE_CHANNELS } from '../limits.js';
import type { Batch } from '../store.js';
import { newDevice } from './account.js';
import { find, insert, query, type Steps } from './engine.js';
import { type ChannelRow, CHANNELS, DEVICES } from './tables.js';

export interface Arrival {
  batch: Batch;
  /** Whose report the batch has. */
  reporter?: string;
  /** Every device that the batch names, with the boots that it names of each. */
  boots: Map<string, Set<number>>;
}

export function describeArrival(batch: Batch): Arrival {
  const boots = new Map<string, Set<number>>();
  const bootsOf = (device: string) =>
    boots.get(device) ?? boots.set(device, new Set()).get(device)!;
  for (const { device } of batch.channels) bootsOf(device);
  batch.readings.forEach(({ device, boot }, at, all) => {
    if (at === 0 || boot !== all[at - 1].boot || device !== all[at - 1].device) {
      bootsOf(device).add(boot);
    }
  });
  const reporter = batch.report && (batch.device ?? batch.readings[0]?.device);
  if (batch.report && reporter !== undefined) bootsOf(reporter).add(batch.report.boot);
  return { batch, reporter, boots };
}

/** Gives each new device a row while there is room. @returns The arrivals that may be stored. */
export function* admit(arrivals: Arrival[], maxDevices: number): Steps<Arrival[]> {
  const unknown = new Set(arrivals.flatMap(({ boots }) => [...boots.keys()]));
  function* forgetKnown(): Steps<void> {
    const keys = Array.from(unknown, (device) => [device]);
    for (const [device] of yield* find<[string]>(DEVICES, keys)) unknown.delete(device);
  }
  yield* forgetKnown();
  if (unknown.size === 0) return arrivals;

  yield { kind: 'lockFleet' };
  yield* forgetKnown();
  const [[count]] = yield* query<[number]>('SELECT count(*) FROM devices');
  const rows: string[][] = [];
  const admitted = arrivals.filter(({ boots }) => {
    const added = [...boots.keys()].filter((device) => unknown.has(device));
    if (added.length > 0 && count + rows.length + added.length > maxDevices) return false;
    for (const device of added) {
      unknown.delete(device);
      rows.push([device, JSON.stringify(newDevice())]);
    }
    return true;
  });
  yield* insert(DEVICES, rows);
  return admitted;
}

/** @returns The arrivals that leave every device within its limit of channels. */
export function* admitChannels(arrivals: Arrival[]): Steps<Arrival[]> {
  const keys = arrivals.flatMap(({ batch }) =>
    batch.channels.map(({ device, name }) => [device, name]),
  );
  const keyOf = (device: string, name: string): string => `${device}\0${name}`;
  const rows = yield* find<ChannelRow>(CHANNELS, keys);
  const known = new Set(rows.map(([device, name]) => keyOf(device, name)));
  const counts = new Map<string, number>();
  const admitted: Arrival[] = [];
  for (const arrival of arrivals) {
    const { batch } = arrival;
    const added = batch.channels.filter(({ device, name }) => !known.has(keyOf(device, name)));
    const after = new Map<string, number>();
    for (const { device } of added) {
      const count = after.get(device) ?? counts.get(device) ?? (yield* countChannels(device));
      after.set(device, count + 1);
    }
    if ([...after.values()].some((count) => count > MAX_DEVICE_CHANNELS)) continue;
    after.forEach((count, device) => counts.set(device, count));
    for (const { device, name } of added) known.add(keyOf(device, name));
    admitted.push(arrival);
  }
  return admitted;
}

function* countChannels(device: string): Steps<number> {
  const [[count]] = yield* query<[number]>(
    'SELECT count(*) FROM channels WHERE device = ?',
    device,
  );
  return count;
}
