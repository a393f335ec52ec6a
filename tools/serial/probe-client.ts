/** A probe at the end of a line, with one method for each thing that it can be asked. */
import { randomInt } from 'node:crypto';
import { Connection } from './connection.js';
import { findPort } from './find-port.js';
import { u32 } from './frames.js';
import { openLine, type Line } from './port.js';
import type { Status } from './status.js';

const PROTOCOL_VERSION = 1;

/** Milliseconds. A statement may run for 10 s, and the probe answers nothing meanwhile. */
export const PATIENCE = { hello: 3000, usual: 8000, statement: 15_000 };

export interface PortOptions {
  /** A serial device or `tcp://HOST:PORT`. Default: the one development kit that is plugged in. */
  port?: string;
  baud?: number;
}

export const cString = (text: string): Buffer => Buffer.from(`${text}\0`);

export class ProbeClient {
  private constructor(readonly connection: Connection) {}

  /** Resolves once a probe has answered. */
  static async over(line: Line): Promise<ProbeClient> {
    const client = new ProbeClient(new Connection(line));
    try {
      await client.boot();
      return client;
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  static async open({ port, baud }: PortOptions): Promise<ProbeClient> {
    return ProbeClient.over(await openLine(port ?? (await findPort()), baud));
  }

  /** The probe's boot number. */
  async boot(): Promise<number> {
    const reply = await this.connection.request('h', Buffer.alloc(0), PATIENCE.hello);
    if (reply[0] > PROTOCOL_VERSION)
      throw new Error('the probe is newer than this tool: update it');
    return reply.readUInt32LE(2);
  }

  async status(): Promise<Status> {
    return JSON.parse((await this.request('s')).toString()) as Status;
  }

  /**
   * Evaluates ES5 in the live engine, once however often the request is repeated.
   *
   * @param form `data` gives a string as it is and anything else as JSON; `inspect` is for people.
   * @throws Refusal with the script's error and stack.
   */
  async evaluate(source: string, form: 'inspect' | 'data'): Promise<string> {
    const nonce = u32(randomInt(1, 2 ** 32));
    const payload = Buffer.concat([nonce, Buffer.of(Number(form === 'data')), Buffer.from(source)]);
    return (await this.connection.request('e', payload, PATIENCE.statement)).toString();
  }

  /** Makes `change`, if given, and resolves to all settings. */
  async config(change?: { key: string; value: string }): Promise<{
    settings: Record<string, string | null>;
    needsReboot: boolean;
  }> {
    const reply = await this.request(
      'c',
      ...(change ? [change.key, change.value].map(cString) : []),
    );
    const settings = JSON.parse(reply.subarray(1).toString()) as Record<string, string | null>;
    return { settings, needsReboot: reply[0] === 1 };
  }

  request(type: string, ...fields: Buffer[]): Promise<Buffer> {
    return this.connection.request(type, Buffer.concat(fields), PATIENCE.usual);
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}

/** Lends `use` a probe, and closes its port afterwards. */
export async function withProbe<T>(
  options: PortOptions,
  use: (probe: ProbeClient) => Promise<T>,
): Promise<T> {
  const probe = await ProbeClient.open(options);
  try {
    return await use(probe);
  } finally {
    await probe.close();
  }
}
