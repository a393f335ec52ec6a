/** Where each of a probe's readings is. */
import type { DeviceAccount, DeviceSummary } from '../../collector/views.js';
import { byId, element, setText } from './dom.js';
import { moment, number } from './format.js';

type Line = [kind: string, label: string, count: number];

export function drops(account: DeviceAccount): number {
  return account.ringOverflow + account.journalOverflow + account.discarded + account.damaged;
}

export function showAccount({ device, policy, lastHeard, reports, account }: DeviceSummary): void {
  setText(byId('name'), device);
  setText(
    byId('about'),
    `Last heard ${moment(lastHeard)} UTC${policy ? `\nPolicy: ${policy}` : ''}`,
  );
  const arrived: Line = ['arrived', 'Arrived', account.arrived];
  const lines: Line[] = reports
    ? [
        arrived,
        ['pending', 'On the device', account.pending],
        ['dropped', 'Dropped or discarded', drops(account)],
        ['reason', 'RAM ring overflowed', account.ringOverflow],
        ['reason', 'Journal overflowed', account.journalOverflow],
        ['reason', 'Discarded by the policy', account.discarded],
        ['reason', 'Journal page damaged', account.damaged],
        ['unexplained', 'Unexplained', account.unexplained],
        ['taken', 'Taken', account.taken],
      ]
    : [arrived];
  byId('account').replaceChildren(
    ...lines.map(([kind, label, count]) =>
      element('div', kind, element('dt', '', label), element('dd', '', number(count))),
    ),
  );
  byId('shares').replaceChildren(
    ...lines
      .filter(([kind, , count]) => count > 0 && kind !== 'reason' && kind !== 'taken')
      .map(([kind, , count]) => {
        const share = element('i', kind);
        share.style.flexGrow = String(count);
        return share;
      }),
  );
  setText(byId('verdict'), verdict(reports, account));
}

function verdict(reports: boolean, { unexplained }: DeviceAccount): string {
  if (!reports) return 'This device reports no counters, so only what has arrived is known.';
  if (unexplained === 0) return 'Every reading that the probe has reported is accounted for.';
  return 'An unexplained reading was most likely still in RAM when the power failed.';
}
