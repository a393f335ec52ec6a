import { capacity, classify, commit, delay, next, priority, store } from '../hooks.js';
import type { Policy } from '../types.js';

/** Every reading goes to the journal at once, and is sent oldest first. */
const durable: Policy = { priority, store, commit, next, classify, delay, capacity };

export default durable;
