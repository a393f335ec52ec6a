/** How long to pause after an outcome. */
import type { Outcome } from './binding.js';
import type { State, Verdict } from './types.js';

const FIRST_RETRY = 2000;
const FIRST_SETUP_RETRY = 30000;
const LONGEST_RETRY = 300000;
/** A few bad readings in a row are ordinary; more suggest a fault at the server. */
const FREE_REJECTIONS = 2;
/** Short, since good readings may be queued behind the bad ones. */
const LONGEST_REJECTION_PAUSE = 30000;
/** In seconds. The default is that of RFC 7252, 5.10.5. */
const DEFAULT_MAX_AGE = 60;
const LONGEST_MAX_AGE = 86400;

/** Between half and all of `first` doubled `doublings` times, so a fleet falls out of step. */
function backoff(first: number, doublings: number, longest: number, state: State): number {
  const ceiling = Math.min(first * Math.pow(2, Math.max(doublings, 0)), longest);
  return (ceiling * (1 + state.random())) / 2;
}

export function delay(verdict: Verdict, outcome: Outcome, state: State): number {
  if (verdict === 'keep') {
    return backoff(FIRST_RETRY, state.failures - 1, LONGEST_RETRY, state);
  }
  if (verdict === 'setup') {
    // Doubles every third try, so that a minute's fault is over before half the ring fills.
    return backoff(FIRST_SETUP_RETRY, (state.failures - 1) / 3, LONGEST_RETRY, state);
  }
  if (verdict === 'throttle') {
    const asked = outcome.maxAge === undefined ? DEFAULT_MAX_AGE : outcome.maxAge;
    const seconds = Math.min(Math.max(asked, 1), LONGEST_MAX_AGE);
    return seconds * (1000 + 100 * state.random());
  }
  if (verdict === 'bisect' && !state.kept && state.rejections > FREE_REJECTIONS) {
    return backoff(500, state.rejections - FREE_REJECTIONS, LONGEST_REJECTION_PAUSE, state);
  }
  return 0;
}
