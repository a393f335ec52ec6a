import { type Command, InvalidArgumentError } from 'commander';
import { describeLocation, openStore, type ReadingFilter } from '../collector/store.js';
import { UsageError } from '../errors.js';
import { parseTime } from '../export/parse-time.js';
import { type PrintOptions, printReadings } from '../export/print.js';
import { withPrintOptions } from './print-options.js';

interface ExportOptions extends ReadingFilter, PrintOptions {
  db: string;
}

export function addExportCommand(program: Command): void {
  const command = program
    .command('export')
    .description('print stored readings, in order of device, boot and sequence')
    .requiredOption('--db <database>', 'SQLite file or postgres:// URL')
    .option('--device <name>', 'only this device')
    .option('--from <time>', 'only readings at or after this ISO 8601 time', timeArgument)
    .option('--to <time>', 'only readings before this ISO 8601 time', timeArgument);
  withPrintOptions(command).action(exportReadings);
}

function timeArgument(text: string): number {
  const time = parseTime(text);
  if (time === undefined) {
    throw new InvalidArgumentError('Expected a time such as 2010-05-09 or 2010-05-09T12:00:00Z.');
  }
  return time;
}

async function exportReadings({
  db,
  format,
  markEstimated,
  ...filter
}: ExportOptions): Promise<void> {
  if ((filter.from ?? -Infinity) > (filter.to ?? Infinity)) {
    throw new UsageError('--from is later than --to');
  }
  const store = await openStore(db, { readOnly: true });
  try {
    const channels = await store.channels(filter.device);
    if (filter.device !== undefined && channels.length === 0) {
      console.error(`warning: ${describeLocation(db)} has no values from device ${filter.device}`);
    }
    const conflicts = await store.countConflicts(filter);
    if (conflicts > 0) {
      console.error(
        `warning: left out ${conflicts} reading${conflicts === 1 ? '' : 's'} whose identity ` +
          `belongs to a different one: see the conflicts table in ${describeLocation(db)}`,
      );
    }
    await printReadings(channels, store.readings(filter), { format, markEstimated });
  } finally {
    await store.close();
  }
}
