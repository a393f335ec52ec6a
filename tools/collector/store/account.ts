/** A device's running totals, and the account that follows from them. */
import type { DeviceSummary, ProbeReport } from '../views.js';

export interface BootTotals {
  /** One more than the highest sequence number stored: a reading from here on is new. */
  next: number;
  taken: number;
  dropped: number;
  discarded: number;
}

export interface DeviceTotals {
  lastHeard: number;
  firstTime?: number;
  lastTime?: number;
  arrived: number;
  /** These three are sums over its boots. */
  taken: number;
  dropped: number;
  discarded: number;
  pending: number;
  journal?: ProbeReport['journal'];
  policy?: string;
  /** Where in the probe's life its latest report was made, and the latest that named a policy. */
  reported?: Moment;
  named?: Moment;
}

type Moment = [boot: number, sampled: number];

export function newBoot(): BootTotals {
  return { next: 0, taken: 0, dropped: 0, discarded: 0 };
}

export function newDevice(): DeviceTotals {
  return { lastHeard: 0, arrived: 0, taken: 0, dropped: 0, discarded: 0, pending: 0 };
}

/** Keeps the greatest value that a boot's counter has had, and the device's sum of them. */
export function raise(
  device: DeviceTotals,
  boot: BootTotals,
  counter: 'taken' | 'dropped' | 'discarded',
  value: number,
): void {
  if (value <= boot[counter]) return;
  device[counter] += value - boot[counter];
  boot[counter] = value;
}

/**
 * Reports may come in any order, and more than once.
 *
 * @param delivered How many readings of the report's own request are now in the database.
 */
export function applyReport(
  device: DeviceTotals,
  boot: BootTotals,
  report: ProbeReport,
  delivered: number,
): void {
  raise(device, boot, 'taken', report.sampled);
  raise(device, boot, 'dropped', report.ring.dropped);
  raise(device, boot, 'discarded', report.ring.discarded);

  const moment: Moment = [report.boot, report.sampled];
  if (report.policy !== undefined && compare(moment, device.named) >= 0) {
    device.policy = report.policy;
    device.named = moment;
  }
  const order = compare(moment, device.reported);
  if (order < 0) return;
  device.reported = moment;
  // Between two samples a backlog only falls and losses only rise, which orders the reports.
  const pending = Math.max(0, report.pending - delivered);
  device.pending = order > 0 ? pending : Math.min(pending, device.pending);
  if (report.journal && (order > 0 || lost(report.journal) >= lost(device.journal))) {
    device.journal = report.journal;
  }
}

function compare([boot, sampled]: Moment, other?: Moment): number {
  return other ? boot - other[0] || sampled - other[1] : 1;
}

function lost(journal: ProbeReport['journal']): number {
  return journal ? journal.dropped + journal.discarded + journal.damaged : 0;
}

export function summarize(device: string, totals: DeviceTotals): DeviceSummary {
  const { lastHeard, firstTime = lastHeard, lastTime = lastHeard, policy } = totals;
  const { arrived, journal, reported } = totals;
  // A probe may hold, or have lost, readings of earlier boots that nothing else tells of.
  const explained = totals.pending + totals.dropped + totals.discarded + lost(journal);
  const hasEarlierBoots = reported !== undefined && reported[0] > 1;
  const taken = Math.max(totals.taken, arrived + (hasEarlierBoots ? explained : 0));

  // A reading whose acknowledgement was lost has arrived, whatever the probe then did with it.
  let missing = taken - arrived;
  const claim = (count = 0): number => {
    const granted = Math.min(count, missing);
    missing -= granted;
    return granted;
  };
  const account = {
    taken,
    arrived,
    pending: claim(totals.pending),
    ringOverflow: claim(totals.dropped),
    journalOverflow: claim(journal?.dropped),
    discarded: claim(totals.discarded + (journal?.discarded ?? 0)),
    damaged: claim(journal?.damaged),
    unexplained: missing,
  };
  const summary = { device, lastHeard, firstTime, lastTime, reports: !!reported, account };
  return policy === undefined ? summary : { ...summary, policy };
}
