/** Accounts for every reading of a run, by identity. */
import { formatFixed, type StoredReading } from '../reading.js';
import type { Trace, TraceRow } from '../trace/trace.js';
import type { ReadingId } from './native-probe.js';

/** `sampled` is the sum of the others but `duplicates`. */
export interface Account {
  sampled: number;
  delivered: number;
  /** Still on the probe. */
  pending: number;
  /** By overflow. */
  dropped: number;
  /** Discarded by the policy. */
  rejected: number;
  /** Not yet durable at a power cut. */
  interrupted: number;
  /** Missing or altered, with no such reason. */
  lost: number;
  /** Stored more than once, or stored and never sampled. */
  duplicates: number;
}

export type Excuse = 'pending' | 'dropped' | 'rejected' | 'interrupted';

const keyOf = ({ boot, seq }: ReadingId): string => `${boot}/${seq}`;

/** Whether a stored reading is exactly this row of the trace. */
export function matchesRow(reading: StoredReading, trace: Trace, row?: TraceRow): boolean {
  if (row?.time !== reading.time) return false;
  const expected = trace.channels.flatMap(({ name, decimals }, index) => {
    const value = row.values[index];
    return value === null ? [] : [[name, formatFixed(value, decimals)]];
  });
  return (
    expected.length === reading.values.size &&
    expected.every(([name, text]) => reading.values.get(name) === text)
  );
}

export class Ledger {
  private readonly rows = new Map<string, TraceRow>();
  private readonly boots = new Set<number>();
  private readonly excuses = new Map<string, Excuse>();

  constructor(private readonly trace: Trace) {}

  sampled(id: ReadingId, row: TraceRow): void {
    this.rows.set(keyOf(id), row);
    this.boots.add(id.boot);
  }

  /** Notes the probe's reason why a reading may be missing at the server. */
  excuse(id: ReadingId, why: Excuse): void {
    this.excuses.set(keyOf(id), why);
  }

  /** The account from the device's stored readings. Only an exact copy counts as delivered. */
  async compare(stored: AsyncIterable<StoredReading> | Iterable<StoredReading>): Promise<Account> {
    const missing = new Set(this.rows.keys());
    let delivered = 0;
    let duplicates = 0;
    for await (const reading of stored) {
      if (!this.boots.has(reading.boot)) continue;
      const key = keyOf(reading);
      if (!missing.delete(key)) duplicates++;
      else if (matchesRow(reading, this.trace, this.rows.get(key))) delivered++;
    }
    return this.account(missing, delivered, duplicates);
  }

  /** The account when the server cannot be looked into: acknowledged counts as delivered. */
  trust(acknowledged: number): Account {
    return this.account(this.rows.keys(), acknowledged, 0);
  }

  private account(missing: Iterable<string>, delivered: number, duplicates: number): Account {
    const excused = { pending: 0, dropped: 0, rejected: 0, interrupted: 0 };
    let lost = this.rows.size - delivered;
    for (const key of missing) {
      const why = this.excuses.get(key);
      if (!why) continue;
      excused[why]++;
      lost--;
    }
    return { sampled: this.rows.size, delivered, ...excused, lost, duplicates };
  }
}
