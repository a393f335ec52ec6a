/** Estimates of the link, from outcomes and the radio's hints. */
import type { Link, Outcome } from './binding.js';
import type { LinkState } from './types.js';

/**
 * 10% loss each way answers 81% of datagrams, and 35% answers 42%. An average over about 32
 * datagrams keeps either several standard deviations from the threshold that would misjudge it.
 */
const SUCCESS_WINDOW = 32;
const WEAK_BELOW = 0.55;
const STRONG_FROM = 0.7;
const RTT_WINDOW = 8;
const WEAK_RSSI = -90;
const WEAK_QUALITY = 1;

export interface LinkTracker extends LinkState {
  /** The part of `weak` that is measured, with its hysteresis. */
  lossy: boolean;
}

function judge(link: LinkTracker): void {
  link.lossy = link.success < (link.lossy ? STRONG_FROM : WEAK_BELOW);
  // A hint that is absent compares as false.
  link.weak = link.lossy || link.rssi! <= WEAK_RSSI || link.quality! <= WEAK_QUALITY;
}

export function newLink(): LinkTracker {
  return { up: false, success: 1, rtt: 0, weak: false, lossy: false };
}

export function trackLink(link: LinkTracker, event: Link): void {
  link.up = event.up;
  if (event.up) {
    link.rssi = event.rssi;
    link.quality = event.quality;
    judge(link);
  }
}

export function trackOutcome(link: LinkTracker, outcome: Outcome): void {
  if (outcome.code === 'offline' || outcome.code === 'error') {
    return;
  }
  const answered = outcome.code !== 'timeout';
  for (let left = outcome.transmissions; left > 0; left--) {
    link.success += ((answered && left === 1 ? 1 : 0) - link.success) / SUCCESS_WINDOW;
  }
  // After a retransmission, nobody knows which datagram was answered (Karn's rule).
  if (answered && outcome.transmissions === 1) {
    link.rtt += (outcome.rtt - link.rtt) / (link.rtt ? RTT_WINDOW : 1);
  }
  judge(link);
}
