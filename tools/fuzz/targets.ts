import { sourcesUnder } from '../native/build.js';

/** To add one, write test/fuzz/NAME.c as test/fuzz/fuzz.h describes, and list it here. */
export interface Target {
  /** What it needs besides the core and the port. */
  sources?: string[];
  /** Default: the C tests' fake port. */
  port?: string[];
  /** Links Duktape. */
  engine?: boolean;
  /** The longest input, in bytes. */
  maxLength: number;
}

export const TARGETS: Record<string, Target> = {
  journal: {
    sources: [...sourcesUnder('native/port/posix/emulator'), 'test/native/journal/rig.c'],
    maxLength: 2049,
  },
  'coap-reply': { maxLength: 1024 },
  console: {
    sources: sourcesUnder('native/script'),
    port: ['native/port/qemu/port.c', 'native/port/qemu/slots.c'],
    engine: true,
    maxLength: 6000,
  },
};
