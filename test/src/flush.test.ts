import { expect } from 'chai';
import { classic, durable, frugal, liveFirst } from '../../src/policy.js';
import { mockProbe } from '../../tools/mock/index.js';
import { range } from './support.js';

describe('a flush', () => {
  for (const [name, policy] of Object.entries({ durable, frugal, liveFirst, classic })) {
    for (const answer of ['timeout', '4.04', { code: '5.03', maxAge: 3600 }]) {
      if (policy === classic && answer === '4.04') continue;
      it(`sends all that ${name} holds after ${JSON.stringify(answer)}`, () => {
        const probe = mockProbe(policy).offline().sample(40);
        probe.server.answers(answer);
        expect(probe.online().delivered()).to.be.empty;
        expect(probe.flush().delivered()).to.have.members(range(0, 40));
      });
    }

    it(`makes one try under ${name} when the server still fails`, () => {
      const probe = mockProbe(policy).offline().sample(3);
      probe.server.answersWith('timeout');
      expect(probe.online().flush().requests).to.have.length(2);
    });

    it(`sends nothing under ${name} with no link`, () => {
      expect(mockProbe(policy).offline().sample(3).flush().requests).to.be.empty;
    });
  }

  it('ends the gathering of one group, and not of the next', () => {
    const probe = mockProbe(frugal).sample(5);
    expect(probe.delivered()).to.be.empty;
    expect(probe.flush().sample(5).delivered()).to.deep.equal(range(0, 5));
  });

  it('leaves nothing behind when the buffer is empty', () => {
    expect(mockProbe(frugal).flush().sample(5).requests).to.be.empty;
  });
});
