/** The changes that one transaction makes to the summaries. Its devices must be locked. */
import type { IncomingReading } from '../store.js';
import type { ProbeReport } from '../views.js';
import {
  applyReport,
  type BootTotals,
  type DeviceTotals,
  newBoot,
  newDevice,
  raise,
} from './account.js';
import { type Cell, find, type Steps, upsert } from './engine.js';
import { merge, type Rollup, rollUp, WIDTHS } from './rollup.js';
import { BOOTS, DEVICES, ROLLUPS } from './tables.js';

interface Changes {
  totals: DeviceTotals;
  boots: Map<number, BootTotals>;
  /** What is to be added, by level and slot. */
  rollups: Map<number, Rollup>[];
}

export class Tally {
  private readonly devices = new Map<string, Changes>();

  /** Locks the devices, and reads the totals of the given boots. No others may be counted. */
  static *open(boots: ReadonlyMap<string, ReadonlySet<number>>): Steps<Tally> {
    const tally = new Tally();
    const names = Array.from(boots.keys(), (device) => [device]);
    for (const [device, summary] of yield* find<[string, string]>(DEVICES, names, true)) {
      tally.device(device).totals = JSON.parse(summary);
    }
    const keys = [...boots].flatMap(([device, all]) => Array.from(all, (boot) => [device, boot]));
    for (const [device, boot, summary] of yield* find<[string, number, string]>(BOOTS, keys)) {
      tally.device(device).boots.set(boot, JSON.parse(summary));
    }
    return tally;
  }

  boot(device: string, boot: number): BootTotals {
    const { boots } = this.device(device);
    if (!boots.has(boot)) boots.set(boot, newBoot());
    return boots.get(boot)!;
  }

  heard(device: string, received: number): void {
    const { totals } = this.device(device);
    totals.lastHeard = Math.max(totals.lastHeard, received);
  }

  report(device: string, report: ProbeReport, delivered: number): void {
    applyReport(this.device(device).totals, this.boot(device, report.boot), report, delivered);
  }

  /** Counts newly stored readings that arrived together. */
  count(readings: readonly IncomingReading[], received: number): void {
    for (let start = 0, end = 1; start < readings.length; start = end++) {
      while (end < readings.length && belongTogether(readings[start], readings[end])) end++;
      const { device, boot, derivedIdentity } = readings[start];
      const rollup = rollUp(readings.slice(start, end), received);
      const [{ totals }, ofBoot] = [this.device(device), this.boot(device, boot)];
      const next = rollup.spans[0][2] + 1;
      ofBoot.next = Math.max(ofBoot.next, next);
      raise(totals, ofBoot, 'taken', derivedIdentity ? ofBoot.taken + rollup.count : next);
      totals.arrived += rollup.count;
      totals.firstTime = Math.min(totals.firstTime ?? Infinity, rollup.first);
      totals.lastTime = Math.max(totals.lastTime ?? -Infinity, rollup.last);
      this.add(device, rollup);
    }
  }

  /** Takes in the values of a reading that is already counted, and has gained channels. */
  extend(reading: IncomingReading): void {
    this.add(reading.device, { ...rollUp([reading], reading.time), count: 0, estimated: 0 });
  }

  *save(): Steps<void> {
    const keys: [string, number, number][] = [];
    const devices: Cell[][] = [];
    const boots: Cell[][] = [];
    for (const [device, changes] of this.devices) {
      devices.push([device, JSON.stringify(changes.totals)]);
      changes.boots.forEach((totals, boot) => boots.push([device, boot, JSON.stringify(totals)]));
      changes.rollups.forEach((slots, level) => {
        for (const slot of slots.keys()) keys.push([device, level, slot]);
      });
    }
    const stored = yield* find<[string, number, number, string]>(ROLLUPS, keys);
    for (const [device, level, slot, summary] of stored) {
      const slots = this.device(device).rollups[level];
      slots.set(slot, merge(JSON.parse(summary), slots.get(slot)!, level === 0));
    }
    const rollups = keys.map(([device, level, slot]) => {
      return [device, level, slot, JSON.stringify(this.device(device).rollups[level].get(slot))];
    });
    yield* upsert(ROLLUPS, rollups);
    yield* upsert(BOOTS, boots);
    yield* upsert(DEVICES, devices);
  }

  private add(device: string, rollup: Rollup): void {
    this.device(device).rollups.forEach((slots, level) => {
      const slot = Math.floor(rollup.first / WIDTHS[level]);
      slots.set(slot, merge(slots.get(slot), rollup, level === 0));
    });
  }

  private device(name: string): Changes {
    let changes = this.devices.get(name);
    if (!changes) {
      changes = { totals: newDevice(), boots: new Map(), rollups: WIDTHS.map(() => new Map()) };
      this.devices.set(name, changes);
    }
    return changes;
  }
}

function belongTogether(a: IncomingReading, b: IncomingReading): boolean {
  return (
    a.device === b.device &&
    a.boot === b.boot &&
    a.derivedIdentity === b.derivedIdentity &&
    Math.floor(a.time / WIDTHS[0]) === Math.floor(b.time / WIDTHS[0])
  );
}
