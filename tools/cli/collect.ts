import type { Command } from 'commander';
import { UsageError } from '../errors.js';
import type { PageServer } from '../page/server.js';
import { integerBetween } from './arguments.js';

interface CollectOptions {
  db: string;
  host?: string;
  port: number;
  rateLimit?: number;
  maxDevices?: number;
  http?: number;
}

export function addCollectCommand(program: Command): void {
  program
    .command('collect')
    .description('take readings over CoAP and store each one once')
    .requiredOption('--db <file|url>', 'SQLite file, created if missing, or postgres:// URL')
    .option('--host <address>', 'address to listen on, or :: for all (default: loopback)')
    .option('--port <number>', 'UDP port, or 0 for a free one', integerBetween(0, 65535), 5683)
    .option(
      '--http <number>',
      'serve the page, /metrics and /health on this TCP port, or 0 for a free one',
      integerBetween(0, 65535),
    )
    .option(
      '--rate-limit <number>',
      'requests a second from one address, or 0 for any (default: 5000, and any from loopback)',
      integerBetween(0, 1_000_000),
    )
    .option(
      '--max-devices <number>',
      'the most devices in the database (default: 10000)',
      integerBetween(1, 10_000_000),
    )
    .action(collect);
}

async function collect(options: CollectOptions): Promise<void> {
  const { db, host, port, http, rateLimit, maxDevices } = options;
  if (db.trim() === ':memory:') {
    throw new UsageError('--db must be a file: probes delete what the collector acknowledges');
  }
  const { describeLocation, openStore } = await import('../collector/store.js');
  const { startCollector } = await import('../collector/server.js');
  const store = await openStore(db, { maxDevices });
  try {
    const collector = await startCollector({ store, host, port, rateLimit, log: console.error });
    let page: PageServer | undefined;
    try {
      if (http !== undefined) {
        const { startPage } = await import('../page/server.js');
        page = await startPage({ store, collector, host, port: http, log: console.error });
      }
      const stopped = stopSignal();
      console.error(`Collecting into ${describeLocation(db)} at ${collector.urls.join(' and ')}`);
      if (page) console.error(`The page is at ${page.url}`);
      await stopped;
    } finally {
      await Promise.all([collector.close(), page?.close()]);
    }
  } finally {
    await store.close();
  }
}

/** Resolves at the first SIGINT or SIGTERM. A second one ends the process at once. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGINT', stop).off('SIGTERM', stop);
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}
