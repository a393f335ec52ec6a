import type { Reading } from '../../src/binding.js';
import type { Answer, MockBinding, Request } from './binding.js';

/** Answers a request, or leaves it to the next rule by returning nothing. */
export type Rule = (request: Request) => Answer | undefined;

/**
 * The scripted server. A request gets the next of `answers`, or else what the latest rule that
 * knows says, or else 2.04. The answer `hold` leaves the request in flight until `reply`.
 */
export class MockServer {
  private readonly script: Answer[] = [];
  private rules: Rule[] = [];

  constructor(private readonly binding: MockBinding) {
    binding.onRequest = (request) => {
      let answer = this.script.shift();
      for (const rule of this.rules) answer ??= rule(request);
      return answer === 'hold' ? undefined : (answer ?? '2.04');
    };
  }

  /** Queues answers for the next requests, one each. */
  answers(...answers: Answer[]): this {
    this.script.push(...answers);
    return this;
  }

  /** Answers from now on by a rule, or always the same. */
  answersWith(rule: Rule | Answer): this {
    this.rules.unshift(typeof rule === 'function' ? rule : () => rule);
    return this;
  }

  /** Refuses every batch that holds a reading for which `isBad` is true. */
  rejects(isBad: (reading: Reading) => boolean, answer: Answer = '4.00'): this {
    return this.answersWith(({ readings }) => (readings.some(isBad) ? answer : undefined));
  }

  /** Forgets all queued answers and rules. */
  recovers(): this {
    this.script.length = 0;
    this.rules = [];
    return this;
  }

  /** Answers the request that is held in flight. */
  reply(answer: Answer = '2.04'): this {
    this.binding.finish(answer);
    return this;
  }
}
