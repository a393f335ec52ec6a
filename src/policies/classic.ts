import { FLUSH_PERIOD, priority } from '../hooks.js';
import type { Policy } from '../types.js';

/** A plain FIFO in RAM: one reading a request, any 4.xx discards, any other failure keeps. */
const classic: Policy = {
  priority,
  store: () => 'ram',
  commit: () => false,
  // A failure ends the flush. The next reading, link event or periodic check starts another.
  next: ({ event, kept, buffer }) =>
    event === 'outcome' && kept
      ? FLUSH_PERIOD
      : { priority: buffer.high ? 'high' : 'normal', order: 'oldest', maxCount: 1 },
  classify: ({ code }) => (code[0] === '2' ? 'release' : code[0] === '4' ? 'discard' : 'keep'),
  delay: () => 0,
  capacity: ({ buffer }) => buffer.defaultCapacity,
};

export default classic;
