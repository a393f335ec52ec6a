/** A run's result, for a person. */
import { fillChart } from './chart.js';
import { clockTime, count } from './format.js';
import type { Account } from './ledger.js';
import type { SimResult } from './simulate.js';

const MEANINGS: Record<keyof Account, string> = {
  sampled: '',
  delivered: '',
  pending: 'still on the probe',
  dropped: 'by overflow',
  rejected: 'discarded by the policy',
  interrupted: 'not yet durable at a power cut',
  lost: 'for any other reason',
  duplicates: '',
};

export function isClean({ lost, duplicates }: Account): boolean {
  return lost === 0 && duplicates === 0;
}

export function formatReport(result: SimResult): string {
  const { account, air } = result;
  const width = count(account.sampled).length;
  const meanings = {
    ...MEANINGS,
    delivered: result.verified
      ? 'in the database, every value and time as in the trace'
      : 'acknowledged by the server, whose data was not checked',
  };
  const rows = (Object.keys(meanings) as (keyof Account)[]).map((key) =>
    `${key.padEnd(11)} ${count(account[key]).padStart(width)}  ${meanings[key]}`.trimEnd(),
  );
  return [
    ...fillChart(result.fill, result.outages, result.duration),
    '',
    ...rows,
    '',
    `Policy ${result.policy}, ${clockTime(result.duration)} simulated: ${count(air.exchanges)} ` +
      `exchanges in ${count(air.datagrams)} datagrams, ${count(air.bytes)} bytes sent.`,
    ...result.policyFailures,
  ].join('\n');
}
