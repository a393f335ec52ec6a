import { GROUP, capacity, classify, commit, delay, gather, priority } from '../hooks.js';
import type { Policy } from '../types.js';

const LONGEST_WAIT = 1800000;

/** Spares flash and radio: writes and sends in groups of 48. High priority goes at once. */
const frugal: Policy = {
  priority,
  store: (reading) => (reading.priority === 'high' ? 'journal' : 'group'),
  commit,
  next(state) {
    const { buffer } = state;
    // With no journal, half the ring stays free for the readings that come during retries.
    const count = buffer.journal ? GROUP : Math.min(GROUP, buffer.capacity / 2);
    return gather(state, count, LONGEST_WAIT);
  },
  classify,
  delay,
  capacity,
};

export default frugal;
