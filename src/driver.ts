/** The loop that turns the binding's events into a policy's questions, and answers into commands. */
import { adjust, laneOf, maxCount, newBatchLimit } from './batch-limit.js';
import { BINDING_VERSION } from './binding.js';
import type { Binding, Link, Outcome, Priority, Reading } from './binding.js';
import { atLeast, checked, isPlan, oneOf } from './checks.js';
import { definePolicy } from './define.js';
import { FLUSH_PERIOD } from './hooks.js';
import { newLink, trackLink, trackOutcome } from './link-quality.js';
import type { Policy, State, Verdict } from './types.js';

const VERDICTS: Verdict[] = ['release', 'keep', 'throttle', 'shrink', 'bisect', 'setup', 'discard'];
/** A server may need two in a row: one to give its time, one to refuse the compact format. */
const FREE_RESENDS = 2;

/** Drives `policy` from now on. A hook that throws or returns nonsense throws from the handler. */
export function run(policy: Policy, binding: Binding): void {
  definePolicy(policy);
  const link = newLink();
  const limit = newBatchLimit();
  const state: State = {
    now: 0,
    event: 'link',
    buffer: binding.buffer(),
    link,
    waited: 0,
    draining: false,
    fresh: false,
    backlogDue: false,
    kept: false,
    failures: 0,
    rejections: 0,
    random: () => binding.random(),
  };
  /** The lane of the batch in flight, or `''`. */
  let inFlight = '';
  /** Whether that batch took `state.fresh` with it, to be given back if it is kept. */
  let freshInFlight = false;
  /** Nothing is sent before this time. */
  let pausedUntil = 0;
  let throttled = false;
  let resends = 0;
  /** Since when normal readings have been pending, or -1. */
  let waitingSince = -1;
  /** Unknown at first: an earlier bundle may have left one. */
  let problem: string | undefined;

  function onLink(event: Link): void {
    if (event.up && !link.up) {
      state.draining = state.fresh = true;
      state.backlogDue = false;
      state.failures = 0;
      if (!throttled) {
        pausedUntil = 0;
      }
    }
    trackLink(link, event);
  }

  function onReading(event: Reading): void {
    const reading = event as Reading & { priority: Priority };
    const priority = oneOf('priority', policy.priority(reading, state), ['normal', 'high']);
    reading.priority = priority;
    const store = oneOf('store', policy.store(reading, state), ['journal', 'group', 'ram']);
    binding.place(priority, store);
    state.fresh = state.fresh || priority === 'normal';
  }

  function onOutcome(outcome: Outcome): void {
    const { code, count } = outcome;
    trackOutcome(link, outcome);
    resends = code === 'resend' ? resends + 1 : 0;
    if (resends && resends <= FREE_RESENDS) {
      binding.settle('keep');
      state.kept = false;
      state.fresh = state.fresh || freshInFlight;
      inFlight = '';
      return;
    }
    let verdict = oneOf('classify', policy.classify(outcome), VERDICTS);
    adjust(limit, inFlight, verdict, count);
    if (verdict === 'shrink' && count < 2) {
      verdict = 'setup';
    }
    const rejected = verdict === 'bisect' && count < 2;
    const fate =
      verdict === 'release' ? verdict : rejected || verdict === 'discard' ? 'discard' : 'keep';
    binding.settle(fate);
    if (fate === 'discard') {
      binding.log('Discarded ' + count + ' after ' + code);
    }

    const cause = code === '4.01' ? code + '. Is the probe enrolled?' : code;
    const shown =
      verdict === 'setup' ? 'Check the set-up: got ' + cause : fate === 'release' ? '' : problem;
    if (shown !== problem) {
      binding.setProblem((problem = shown!));
    }

    state.kept = fate === 'keep';
    if (!state.kept) {
      state.failures = 0;
    } else if (code !== 'offline' && (verdict === 'keep' || verdict === 'setup')) {
      state.failures++;
    }
    state.rejections = fate === 'release' ? 0 : state.rejections + (rejected ? 1 : 0);
    state.fresh = state.fresh || (freshInFlight && state.kept);
    if (inFlight.indexOf('normal') === 0) {
      state.backlogDue = inFlight === 'normalnewest' && !state.kept;
    }
    inFlight = '';

    refresh();
    const delay = policy.delay(verdict, outcome, state);
    checked('delay', delay, atLeast(delay, 0) && delay < Infinity);
    pausedUntil = state.now + Math.ceil(delay);
    throttled = verdict === 'throttle';
  }

  function refresh(): void {
    const buffer = (state.buffer = binding.buffer());
    if (buffer.pending === buffer.high) {
      state.draining = state.fresh = state.backlogDue = false;
      waitingSince = -1;
    } else if (waitingSince < 0) {
      waitingSince = state.now;
    }
    state.waited = waitingSince < 0 ? 0 : state.now - waitingSince;
  }

  function tendBuffer(): void {
    refresh();
    const capacity = policy.capacity(state);
    if (checked('capacity', capacity, atLeast(capacity, 1)) !== state.buffer.capacity) {
      binding.resize(Math.floor(Math.min(capacity, state.buffer.maxCapacity)));
      refresh();
    }
    const { journal, grouped } = state.buffer;
    if (journal && grouped && oneOf('commit', policy.commit(state), [true, false])) {
      binding.commit();
      refresh();
    }
  }

  /** Sends a batch if one is due. Returns the time until the next look. */
  function sendIfDue(): number {
    if (inFlight || !link.up || !state.buffer.pending) {
      return Infinity;
    }
    if (state.now < pausedUntil) {
      return pausedUntil - state.now;
    }
    const plan = policy.next(state);
    checked('next', plan, isPlan(plan));
    if (typeof plan === 'number') {
      return Math.min(Math.ceil(plan), FLUSH_PERIOD);
    }
    if (
      !binding.send(plan.priority, plan.order, maxCount(limit, plan), plan.maxBytes || Infinity)
    ) {
      return FLUSH_PERIOD;
    }
    inFlight = laneOf(plan);
    freshInFlight = state.fresh && inFlight === 'normalnewest';
    state.fresh = state.fresh && !freshInFlight;
    state.draining = state.draining || plan.priority === 'normal';
    return Infinity;
  }

  binding.listen(BINDING_VERSION, (event) => {
    state.now = binding.now();
    state.event = event.type;
    if (event.type === 'link') {
      onLink(event);
    } else if (event.type === 'reading') {
      refresh();
      onReading(event);
    } else if (event.type === 'outcome') {
      onOutcome(event);
    } else if (event.type === 'flush') {
      pausedUntil = 0;
      state.draining = true;
    }
    tendBuffer();
    binding.setTimer(sendIfDue());
  });
}
