import { expect } from 'chai';
import { classic, defaults, durable, frugal, liveFirst } from '../../src/policy.js';
import { mockProbe } from '../../tools/mock/index.js';
import { FROST, MINUTE, SECOND, range, sizes, urgent } from './support.js';

/** No limit but that of 1,000 readings, as with the compact format and calm values. */
const COMPACT = { datagramBytes: Infinity };

describe('a power cut', () => {
  for (const [name, policy, kept] of [
    ['durable', durable, 50],
    ['live-first', liveFirst, 50],
    ['frugal', frugal, 48],
  ] as const) {
    it(`leaves ${name} ${kept} of 50 readings, which it sends as soon as it can`, () => {
      const probe = mockProbe(policy).offline().sample(50).reboot().online();
      expect(probe.delivered()).to.have.members(range(0, kept));
      expect(probe.interrupted()).to.deep.equal(range(kept, 50));
    });
  }

  it('leaves classic nothing', () => {
    expect(mockProbe(classic).offline().sample(2).reboot().interrupted()).to.deep.equal([0, 1]);
  });

  it('has a batch that was in flight sent again, and starts a new boot', () => {
    const probe = mockProbe(durable);
    probe.server.answers('hold');
    probe.sample(1, MINUTE).reboot().sample();
    const ids = probe.requests.map(({ readings: [{ boot, seq }] }) => `${boot}.${seq}`);
    expect(ids).to.deep.equal(['1.0', '1.0', '2.0']);
    expect(probe.binding.now()).to.equal(0);
  });
});

describe('the journal', () => {
  it('drops normal readings before high ones when it is full', () => {
    const probe = mockProbe(urgent(), { journalCapacity: 3 }).offline().sample(FROST).sample(3);
    expect(probe.dropped()).to.deep.equal([1]);
    probe.sample(FROST).sample(FROST).sample().sample(FROST);
    expect(probe.dropped()).to.deep.equal([1, 2, 3, 6, 0]);
  });

  it('takes what waited in RAM when it works again', () => {
    const probe = mockProbe(durable).offline().sample().journalFails().sample(3);
    expect(probe.binding.buffer()).to.include({ journal: false, inRam: 3, pending: 4 });
    expect(probe.journalRecovers().commits).to.deep.equal([1, 3]);
    expect(probe.reboot().online().delivered()).to.deep.equal(range(0, 4));
  });

  it('does not end a backoff by failing or returning', () => {
    const probe = mockProbe(durable);
    probe.server.answers('5.00');
    expect(probe.sample().journalFails().journalRecovers().requests).to.have.length(1);
  });

  it('gets only whole groups from frugal, at any pace and with any link', () => {
    for (const interval of [5 * SECOND, MINUTE, 10 * MINUTE, 60 * MINUTE]) {
      const probe = mockProbe(frugal).sample(100, interval).offline().sample(100, interval);
      probe.online().server.answersWith('timeout');
      probe.sample(100, interval);
      expect(new Set(probe.commits), `${interval} ms`).to.deep.equal(new Set([48]));
      expect(probe.dropped()).to.deep.equal([]);
    }
  });
});

describe('resend', () => {
  const strict = { ...defaults, classify: ({ code }) => (code[0] === '2' ? 'release' : 'discard') };

  for (const [name, policy] of Object.entries({ durable, frugal, liveFirst, classic, strict })) {
    it(`has ${name} send the same batch again at once`, () => {
      const probe = mockProbe(policy).offline().sample(3);
      probe.server.answers('resend', 'resend');
      const [first, ...again] = probe.online().requests.slice(0, 3);
      expect(again.map(({ seqs }) => seqs)).to.deep.equal([first.seqs, first.seqs]);
      expect(probe.delivered()).to.have.members([0, 1, 2]);
    });
  }

  for (const [name, policy] of Object.entries({ durable, classic })) {
    it(`does not make ${name} spin or discard when it never ends`, () => {
      const probe = mockProbe(policy);
      probe.server.answersWith('resend');
      expect(probe.sample().requests).to.have.length(3);
      expect(probe.advance(10 * MINUTE).requests.length).to.be.within(4, 15);
      expect(probe.buffered()).to.deep.equal([0]);
    });
  }

  it('does not count as a failure', () => {
    const probe = mockProbe(durable);
    probe.server.answers('resend', 'resend', '5.00');
    expect(probe.sample().binding.timerAt).to.be.within(SECOND, 2 * SECOND);
  });
});

describe('batches of 1,000', () => {
  it('give up one bad reading in at most 13 exchanges', () => {
    for (const bad of [0, 1, 499, 500, 777, 999]) {
      const probe = mockProbe(durable, COMPACT).offline().sample(1000);
      probe.server.rejects(({ seq }) => seq === bad);
      expect(probe.online().discarded()).to.deep.equal([bad]);
      expect(probe.delivered()).to.have.length(999);
      expect(probe.requests.length).to.be.at.most(13);
    }
  });

  it('are back within 30 exchanges of a 4.13', () => {
    const probe = mockProbe(durable, COMPACT).offline().sample(1000);
    probe.server.answers('4.13');
    expect(sizes(probe.online())).to.deep.equal([1000, 500, 500]);
    expect(sizes(probe.sample(27).offline().sample(1001).online()).slice(-2)).to.deep.equal([
      1000, 1,
    ]);
  });
});
