import { capacity, classify, commit, delay, next, priority, store } from '../hooks.js';
import type { Policy } from '../types.js';

/** The newest reading goes first. The backlog gets a batch after each, so it cannot starve. */
const liveFirst: Policy = {
  priority,
  store,
  commit,
  next(state) {
    const plan = next(state);
    if (typeof plan !== 'number' && !state.buffer.high && state.fresh && !state.backlogDue) {
      plan.order = 'newest';
      plan.maxCount = 1;
    }
    return plan;
  },
  classify,
  delay,
  capacity,
};

export default liveFirst;
