/** The Cistern option, by which a probe learns that this is a collector, and the time. */
import { type Message, type Option, OptionNumber } from './coap.js';
import { COMPACT_VERSION } from './compact.js';
import { RELATIVE_BELOW_MS } from './senml.js';

const HAS_NO_CLOCK = 1;
const TIME_BYTES = 6;

function offer({ options }: Message): Option | undefined {
  return options.find(({ number }) => number === OptionNumber.Cistern);
}

/** Whether the sender has no clock, and would take `now` for one. It ignores an unset clock. */
export function shouldLearnTime(request: Message, now: number): boolean {
  return ((offer(request)?.value[0] ?? 0) & HAS_NO_CLOCK) !== 0 && now >= RELATIVE_BELOW_MS;
}

/** What every response to `request` carries after its other options. */
export function negotiationOptions(request: Message, now: number): Option[] {
  if (!offer(request)) return [];
  const value = Buffer.alloc(1 + TIME_BYTES, COMPACT_VERSION);
  value.writeUIntBE(Math.max(now, 0), 1, TIME_BYTES);
  return [{ number: OptionNumber.Cistern, value }];
}
