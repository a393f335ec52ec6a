/** One run of the simulator, from a trace to its account. */
import { buildPolicy } from '../bundle/build.js';
import type { Store } from '../collector/store.js';
import type { Variant } from '../native/build.js';
import type { Trace } from '../trace/trace.js';
import { namedServer, ownCollector, type ServerAddress } from './destination.js';
import { Ledger, matchesRow, type Account } from './ledger.js';
import type { LogLevel, ProbeState } from './native-probe.js';
import type { Outage } from './outages.js';
import { withSourceLines } from './probe-log.js';
import type { AirUse } from './radio.js';
import { replay, type FillPoint, type ReplayOptions } from './replay.js';
import { Rig } from './rig.js';

/** The default policy, and the one that takes over when another fails. */
export const FACTORY_POLICY = 'durable';
export const DEFAULT_DEVICE = 'probe-1';

export interface SimOptions extends Partial<ReplayOptions> {
  trace: Trace;
  device?: string;
  /** A built-in policy's name, or a file. */
  policy?: string;
  /** The own collector's database. Default: a temporary one. */
  db?: string;
  /** A server to send to, instead of an own collector. */
  server?: ServerAddress;
  /** The chance that a datagram is lost, in each direction. */
  loss?: number;
  seed?: number;
  datagramSize?: number;
  variant?: Variant;
  /** Hears the probe's log. `at` is in simulated milliseconds. */
  log?(at: number, level: LogLevel, text: string): void;
}

export interface SimResult {
  account: Account;
  /** Whether the account comes from a database, and not from the probe's word. */
  verified: boolean;
  policy: string;
  /** The probe's log lines about policies that it had to stop. */
  policyFailures: string[];
  outages: Outage[];
  /** Simulated milliseconds. */
  duration: number;
  air: AirUse;
  fill: FillPoint[];
  probe: ProbeState;
}

/**
 * A new probe starts at boot 1, so replaying a trace into its own database changes nothing. Where
 * the database has other readings under that name, the run carries on after them.
 */
async function firstBoot(store: Store, device: string, trace: Trace): Promise<number> {
  let last = 0;
  let same = true;
  for await (const reading of store.readings({ device })) {
    last = reading.boot;
    same &&= reading.boot === 1 && matchesRow(reading, trace, trace.rows[reading.seq]);
  }
  return same ? 1 : last + 1;
}

export async function simulate(options: SimOptions): Promise<SimResult> {
  const { trace, device = DEFAULT_DEVICE, policy = FACTORY_POLICY, outages = [] } = options;
  const bundles = await Promise.all([...new Set([policy, FACTORY_POLICY])].map(buildPolicy));
  const epoch = trace.rows[0].time;
  const ledger = new Ledger(trace);
  const policyFailures = new Set<string>();
  let rig: Rig | undefined;

  const log = (level: LogLevel, line: string): void => {
    const text = level === 'error' ? withSourceLines(line, bundles) : line;
    if (/^Policy .* stopped: /.test(text)) policyFailures.add(text);
    options.log?.(rig?.now ?? 0, level, text);
  };
  const destination = options.server
    ? await namedServer(options.server)
    : await ownCollector(
        options.db,
        () => epoch + (rig?.now ?? 0),
        (line) => log('warning', `collector: ${line}`),
      );
  const { peer, path, store } = destination;

  try {
    rig = await Rig.start({
      peer,
      path,
      device,
      bundles,
      epoch,
      channels: trace.channels,
      firstBoot: store && (await firstBoot(store, device, trace)),
      datagramSize: options.datagramSize,
      seed: options.seed,
      variant: options.variant,
      listener: {
        log,
        dropped: (id) => ledger.excuse(id, 'dropped'),
        discarded: (id) => ledger.excuse(id, 'rejected'),
      },
    });
    rig.radio.loss = options.loss ?? 0;
    const fill = await replay(rig, trace, ledger, { speed: Infinity, ...options, outages });
    for (const id of await rig.pending()) ledger.excuse(id, 'pending');

    return {
      account: store
        ? await ledger.compare(store.readings({ device }))
        : ledger.trust(rig.state.released),
      verified: store !== undefined,
      policy: bundles[0].name,
      policyFailures: [...policyFailures],
      outages,
      duration: rig.now,
      air: rig.radio.use,
      fill,
      probe: rig.state,
    };
  } finally {
    await Promise.all([rig?.close(), destination.close()]);
  }
}
