import { expect } from 'chai';
import { classic, durable, frugal, liveFirst } from '../../src/policy.js';
import { mockProbe } from '../../tools/mock/index.js';
import { FROST, MINUTE, RAM_ONLY, SECOND, range, sizes, urgent } from './support.js';

for (const [name, policy] of Object.entries({ durable, frugal, liveFirst, classic })) {
  describe(`${name}, like every built-in`, () => {
    it('keeps the last 48 of 50 readings taken offline with no journal', () => {
      const probe = mockProbe(policy, RAM_ONLY)
        .offline()
        .sample(50, 5 * SECOND)
        .online();
      expect(probe.dropped()).to.deep.equal([0, 1]);
      expect(probe.delivered()).to.have.members(range(2, 50));
    });

    it('sends high priority first', () => {
      const probe = mockProbe(urgent(policy)).offline().sample(3).sample(FROST).sample(2).online();
      expect(probe.requests[0].seqs).to.deep.equal([3]);
    });

    it('has a timer only while online with readings pending', () => {
      const probe = mockProbe(policy);
      expect(probe.binding.timerAt).to.equal(Infinity);
      probe.server.answers('timeout');
      expect(probe.sample().binding.timerAt).to.be.at.most(MINUTE);
      expect(probe.offline().sample().binding.timerAt).to.equal(Infinity);
      probe.server.recovers();
      expect(probe.online().binding.timerAt).to.equal(Infinity);
    });
  });
}

describe('durable', () => {
  it('journals each reading at once, and so outlasts the ring', () => {
    const probe = mockProbe(durable).offline().sample(100).online();
    expect(probe.commits).to.deep.equal(Array(100).fill(1));
    expect(probe.delivered()).to.deep.equal(range(0, 100));
    expect(sizes(probe)).to.deep.equal([...Array(6).fill(15), 10]);
  });
});

describe('classic', () => {
  it('keeps the rest when the second send times out', () => {
    const probe = mockProbe(classic).offline().sample(3);
    probe.server.answers('2.04', 'timeout');
    probe.online();
    expect(probe.delivered()).to.deep.equal([0]);
    expect(probe.buffered()).to.deep.equal([1, 2]);
  });

  it('discards on any 4.xx and carries on, one reading a request', () => {
    const probe = mockProbe(classic).offline().sample(5);
    probe.server.answers('4.04', '4.29', '2.04', '4.13');
    expect(probe.online().discarded()).to.deep.equal([0, 1, 3]);
    expect(sizes(probe)).to.deep.equal([1, 1, 1, 1, 1]);
  });

  it("retries at the next reading, the link's return and the periodic check", () => {
    const probe = mockProbe(classic);
    probe.server.answers('5.03', '5.00', 'reset');
    expect(probe.sample().requests).to.have.length(1);
    expect(probe.sample().requests).to.have.length(2);
    expect(
      probe
        .offline()
        .online()
        .advance(MINUTE - 1).requests,
    ).to.have.length(3);
    expect(probe.advance(1).delivered()).to.deep.equal([0, 1]);
  });

  it('uses neither the journal nor a larger ring', () => {
    const probe = mockProbe(classic).online({ rssi: -99 }).offline().sample(50);
    expect(probe.commits).to.deep.equal([]);
    expect(probe.dropped()).to.deep.equal([0, 1]);
  });
});

describe('live-first', () => {
  it('sends the newest reading, then the backlog oldest first', () => {
    const probe = mockProbe(liveFirst).offline().sample(5).online();
    expect(probe.requests.map(({ seqs }) => seqs)).to.deep.equal([[4], [0, 1, 2, 3]]);
  });

  it('still leads with the newest after a failure', () => {
    const probe = mockProbe(liveFirst).offline().sample(3);
    probe.server.answers('timeout');
    expect(
      probe
        .online()
        .advance(2 * SECOND)
        .delivered(),
    ).to.deep.equal([2, 0, 1]);
  });

  it('gives the backlog its turn when readings come faster than replies', () => {
    const probe = mockProbe(liveFirst).offline().sample(200);
    probe.server.answersWith('hold');
    probe.online();
    for (let i = 0; i < 4; i++) probe.sample().server.reply();
    expect(probe.delivered()).to.deep.equal([199, ...range(0, 15), 201, ...range(15, 30)]);
  });
});

describe('frugal', () => {
  it('writes and sends in groups of 48', () => {
    const probe = mockProbe(frugal).sample(47, 5 * SECOND);
    expect(probe.requests).to.deep.equal([]);
    expect(probe.sample().delivered()).to.deep.equal(range(0, 48));
    expect(probe.commits).to.deep.equal([48]);
  });

  it('does not commit early for a timer or a change of link', () => {
    const probe = mockProbe(frugal);
    probe.server.answersWith('5.00');
    expect(
      probe
        .sample(10)
        .offline()
        .online()
        .advance(120 * MINUTE).commits,
    ).to.deep.equal([]);
  });

  it('commits before a small ring overflows', () => {
    const probe = mockProbe(frugal, { capacity: 8 }).offline().sample(20);
    expect(probe.commits).to.deep.equal([8, 8]);
    expect(probe.dropped()).to.deep.equal([]);
  });

  it('sends when the link returns, or the oldest has waited half an hour', () => {
    const probe = mockProbe(frugal).sample(2).offline().online();
    expect(
      probe
        .sample(2, MINUTE)
        .advance(28 * MINUTE - 1)
        .delivered(),
    ).to.deep.equal([0, 1]);
    expect(probe.advance(1).delivered()).to.deep.equal([0, 1, 2, 3]);
  });

  it('journals and sends high priority at once, and lets the rest wait', () => {
    const probe = mockProbe(urgent(frugal)).sample(2).sample(FROST);
    expect(probe.commits).to.deep.equal([3]);
    expect(probe.delivered()).to.deep.equal([2]);
  });

  it('sends at half the ring when there is no journal', () => {
    expect(sizes(mockProbe(frugal, RAM_ONLY).sample(50, 5 * SECOND))).to.deep.equal([15, 9, 15, 9]);
  });
});
