import { describeC } from './support/suite.js';

describeC('the CoAP uplink', 'uplink.c');
describeC('boot and message numbers', 'counters.c');
describeC('the outbox', 'outbox.c');
describeC('the choice of format, and the clock', 'negotiation.c');
describeC('the journal behind the ring', 'persist.c');
describeC("the probe's C interface", 'probe.c');
describeC("the engine's arena", 'arena.c', { sources: ['native/script/arena.c'] });
