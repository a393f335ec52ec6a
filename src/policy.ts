/** `cistern/policy`: everything that a policy is written with. */
export { definePolicy } from './define.js';
export { default as classic } from './policies/classic.js';
export { default as defaults, default as durable } from './policies/durable.js';
export { default as frugal } from './policies/frugal.js';
export { default as liveFirst } from './policies/live-first.js';
export type { BufferState, Link, Order, Outcome, Priority, Reading, Store } from './binding.js';
export type { LinkState, Policy, Send, State, Verdict } from './types.js';
