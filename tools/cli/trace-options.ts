import type { Command } from 'commander';
import type { TraceOptions } from '../trace/read.js';
import { syntheticTrace } from '../trace/synthetic.js';
import type { Trace } from '../trace/trace.js';

export interface TraceFlags extends TraceOptions {
  trace?: string;
}

export function addTraceOptions(command: Command): Command {
  return command
    .option('--trace <file>', 'CSV file to replay (default: a synthetic signal)')
    .option('--columns <a,b>', 'columns to take as channels', (text) => text.split(','))
    .option('--interval <seconds>', 'time between readings that have none (default: 5)', Number);
}

export async function loadTrace(options: TraceFlags & { seed: number }): Promise<Trace> {
  if (options.trace === undefined) return syntheticTrace(options);
  const { readTrace } = await import('../trace/read.js');
  return readTrace(options.trace, options);
}
