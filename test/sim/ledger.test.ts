import { expect } from 'chai';
import { Ledger } from '../../tools/sim/ledger.js';
import { isClean } from '../../tools/sim/report.js';
import type { Trace } from '../../tools/trace/trace.js';

const rows = [0, 1, 2].map((seq) => ({ time: seq * 1000, values: [150, null] }));
const channels = ['level', 'flow'].map((name) => ({ name, decimals: 2 }));

function ledgerOfThree() {
  const ledger = new Ledger({ rows, channels } as Trace);
  rows.forEach((row, seq) => ledger.sampled({ boot: 1, seq }, row));
  return ledger;
}

const stored = (seq, changes = {}) => ({
  ...{ device: 'mote', boot: 1, seq, time: seq * 1000, priority: 'normal' as const },
  values: new Map([['level', '1.50']]),
  ...changes,
});

describe('the ledger', () => {
  it('counts exact copies as delivered, whatever the probe says of them', async () => {
    const ledger = ledgerOfThree();
    ledger.excuse({ boot: 1, seq: 0 }, 'dropped');
    const account = await ledger.compare([stored(0), stored(1), stored(2)]);
    expect(account).to.include({ sampled: 3, delivered: 3, dropped: 0, lost: 0, duplicates: 0 });
    expect(isClean(account)).to.equal(true);
  });

  it('counts a missing reading as lost unless that very reading has an excuse', async () => {
    const ledger = ledgerOfThree();
    ledger.excuse({ boot: 1, seq: 1 }, 'rejected');
    ledger.excuse({ boot: 2, seq: 2 }, 'dropped');
    const account = await ledger.compare([stored(0)]);
    expect(account).to.include({ delivered: 1, rejected: 1, dropped: 0, lost: 1 });
    expect(isClean(account)).to.equal(false);
  });

  it('counts an altered reading as lost', async () => {
    const values = (object) => ({ values: new Map(Object.entries(object)) });
    for (const change of [
      { time: 2001 },
      values({ level: '1.5' }),
      values({}),
      values({ level: '1.50', flow: '0.00' }),
    ]) {
      const account = await ledgerOfThree().compare([stored(0), stored(1), stored(2, change)]);
      expect(account).to.include({ delivered: 2, lost: 1 });
    }
  });

  it('counts a second copy, and a reading never sampled, as duplicates', async () => {
    const account = await ledgerOfThree().compare([0, 1, 1, 2, 3].map((seq) => stored(seq)));
    expect(account).to.include({ delivered: 3, lost: 0, duplicates: 2 });
    expect(isClean(account)).to.equal(false);
  });

  it('counts what is neither acknowledged nor excused as lost, without a database', () => {
    const ledger = ledgerOfThree();
    ledger.excuse({ boot: 1, seq: 2 }, 'pending');
    expect(ledger.trust(1)).to.include({ delivered: 1, pending: 1, lost: 1 });
  });
});
