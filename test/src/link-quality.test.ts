import { expect } from 'chai';
import { newLink, trackOutcome } from '../../src/link-quality.js';
import { durable } from '../../src/policy.js';
import { MockBinding, mockProbe } from '../../tools/mock/index.js';
import { RAM_ONLY, SECOND, range, sizes } from './support.js';

/** The share of 5,000 exchanges after which a link with `loss` each way counts as weak. */
function weakShare(loss: number, seed: number) {
  const dice = new MockBinding({ seed });
  const link = newLink();
  const weak = range(0, 5000).filter(() => {
    const answered = range(1, 6).find(() => dice.random() < (1 - loss) ** 2);
    trackOutcome(link, {
      code: answered ? '2.04' : 'timeout',
      count: 1,
      transmissions: answered ?? 5,
      rtt: 50,
    });
    return link.weak;
  });
  return weak.length / 5000;
}

describe('link quality', () => {
  it('calls 35% loss each way weak, and 10% not', () => {
    for (const seed of range(0, 5)) {
      expect(weakShare(0.1, seed)).to.equal(0);
      expect(weakShare(0.35, seed)).to.be.above(0.98);
    }
  });

  it('learns nothing from being offline, and no round-trip time from a retransmission', () => {
    const link = newLink();
    trackOutcome(link, { code: '2.04', count: 1, transmissions: 1, rtt: 100 });
    trackOutcome(link, { code: '2.04', count: 1, transmissions: 1, rtt: 180 });
    trackOutcome(link, { code: 'offline', count: 1, transmissions: 4, rtt: 9000 });
    expect(link).to.include({ success: 1, rtt: 110 });
    trackOutcome(link, { code: '2.04', count: 1, transmissions: 2, rtt: 3000 });
    expect(link.rtt).to.equal(110);
  });

  it('buffers ahead on a weak link: four readings or 30 seconds', () => {
    const probe = mockProbe(durable).online({ quality: 1 }).sample(5);
    expect(sizes(probe.advance(30 * SECOND - 1))).to.deep.equal([3, 1]);
    expect(sizes(probe.advance(1))).to.deep.equal([3, 1, 1]);
  });

  it('grows the ring and sends small datagrams on a weak link', () => {
    const probe = mockProbe(durable, RAM_ONLY)
      .online({ rssi: -95 })
      .offline()
      .sample(128)
      .online({ rssi: -95 });
    expect(probe.delivered()).to.deep.equal(range(0, 128));
    expect(Math.max(...sizes(probe))).to.equal(3);
  });

  it('shrinks the ring only when the backlog has gone', () => {
    const probe = mockProbe(durable, RAM_ONLY).online({ rssi: -95 }).offline().sample(100);
    probe.server.answers('5.00');
    expect(probe.online({ rssi: -60 }).sample(5).dropped()).to.deep.equal([]);
    expect(probe.advance(2 * SECOND).binding.buffer().capacity).to.equal(48);
  });

  it('turns weak by retransmissions alone, and recovers', () => {
    const probe = mockProbe(durable);
    probe.server.answersWith({ code: '2.04', transmissions: 3 });
    expect(probe.sample(30).binding.buffer().capacity).to.equal(128);
    probe.server.recovers();
    expect(probe.sample(150).binding.buffer().capacity).to.equal(48);
  });
});
