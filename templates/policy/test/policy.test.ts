import { expect } from 'chai';
import { mockProbe } from 'cistern/testing';
import policy from '../policy.js';

describe('the policy', () => {
  it('keeps readings through an outage and a power cut', () => {
    const probe = mockProbe(policy).offline().sample(3).reboot();
    expect(probe.buffered()).to.deep.equal([0, 1, 2]);
    probe.online();
    expect(probe.delivered()).to.deep.equal([0, 1, 2]);
  });

  it('sends frost ahead of the backlog', () => {
    const probe = mockProbe(policy).offline().sample(3).sample({ temperature: -1 });
    probe.online();
    expect(probe.requests.map(({ seqs }) => seqs)).to.deep.equal([[3], [0, 1, 2]]);
  });
});
