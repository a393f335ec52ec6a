import type { Policy } from './types.js';

const HOOKS = ['priority', 'store', 'commit', 'next', 'classify', 'delay', 'capacity'];

/** Returns `policy`, having checked that it has every hook and nothing else. */
export function definePolicy(policy: Policy): Policy {
  for (const name of Object.keys(policy || {})) {
    if (HOOKS.indexOf(name) < 0) {
      throw new TypeError('policy.' + name + ' is not a hook: ' + HOOKS.join(', '));
    }
  }
  for (const name of HOOKS) {
    if (!policy || typeof policy[name as keyof Policy] !== 'function') {
      throw new TypeError('policy.' + name + ' must be a function; start from ...defaults');
    }
  }
  return policy;
}
