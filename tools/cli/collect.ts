import type { Command } from 'commander';
import { UsageError } from '../errors.js';
import { integerBetween } from './arguments.js';

interface CollectOptions {
  db: string;
  host?: string;
  port: number;
}

export function addCollectCommand(program: Command): void {
  program
    .command('collect')
    .description('take readings over CoAP and store each one once')
    .requiredOption('--db <file>', 'SQLite database, created if missing')
    .option('--host <address>', 'address to listen on, or :: for all (default: loopback)')
    .option('--port <number>', 'UDP port, or 0 for a free one', integerBetween(0, 65535), 5683)
    .action(collect);
}

async function collect({ db, host, port }: CollectOptions): Promise<void> {
  if (db.trim() === ':memory:') {
    throw new UsageError('--db must be a file: probes delete what the collector acknowledges');
  }
  const { openStore } = await import('../collector/store.js');
  const { startCollector } = await import('../collector/server.js');
  const store = await openStore(db);
  try {
    const collector = await startCollector({ store, host, port, log: console.error });
    const stopped = stopSignal();
    console.error(`Collecting into ${db} at ${collector.urls.join(' and ')}`);
    await stopped;
    await collector.close();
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
