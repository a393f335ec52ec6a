/** `cistern/testing`: runs a policy in a test, with a fake clock, link and server. */
export { MockBinding, type Answer, type MockOptions, type Request } from './binding.js';
export { MockProbe, mockProbe } from './probe.js';
export type { MockServer, Rule } from './server.js';
