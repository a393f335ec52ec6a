import { type Command, InvalidArgumentError, Option } from 'commander';
import { openStore, type ReadingFilter } from '../collector/store.js';
import { UsageError } from '../errors.js';
import { type Format, FORMATTERS, writeText } from '../export/index.js';
import { parseTime } from '../export/parse-time.js';

interface ExportOptions extends ReadingFilter {
  db: string;
  format: Format;
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description('print stored readings, in order of device, boot and sequence')
    .requiredOption('--db <file>', 'SQLite database')
    .option('--device <name>', 'only this device')
    .option('--from <time>', 'only readings at or after this ISO 8601 time', timeArgument)
    .option('--to <time>', 'only readings before this ISO 8601 time', timeArgument)
    .addOption(
      new Option('--format <format>', 'output format')
        .choices(Object.keys(FORMATTERS))
        .default('csv'),
    )
    .action(exportReadings);
}

function timeArgument(text: string): number {
  const time = parseTime(text);
  if (time === undefined) {
    throw new InvalidArgumentError('Expected a time such as 2010-05-09 or 2010-05-09T12:00:00Z.');
  }
  return time;
}

async function exportReadings({ db, format, ...filter }: ExportOptions): Promise<void> {
  if ((filter.from ?? -Infinity) > (filter.to ?? Infinity)) {
    throw new UsageError('--from is later than --to');
  }
  const store = await openStore(db, { readOnly: true });
  try {
    const channels = await store.channels(filter.device);
    if (filter.device !== undefined && channels.length === 0) {
      console.error(`warning: ${db} has no values from device ${filter.device}`);
    }
    const conflicts = await store.countConflicts(filter);
    if (conflicts > 0) {
      console.error(
        `warning: left out ${conflicts} reading${conflicts === 1 ? '' : 's'} whose identity ` +
          `belongs to a different one: see the conflicts table in ${db}`,
      );
    }
    await writeText(FORMATTERS[format](channels, store.readings(filter)), process.stdout);
  } finally {
    await store.close();
  }
}
