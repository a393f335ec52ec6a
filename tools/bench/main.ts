/** `npm run bench -- [SECTION...] [--trace FILE]`. Exits with 1 if a figure misses its bound. */
import { Argument, Command } from 'commander';
import { addTraceOptions, loadTrace, type TraceFlags } from '../cli/trace-options.js';
import { telosbTrace } from '../trace/telosb.js';
import { engine } from './engine.js';
import { exchanges } from './exchanges.js';
import { m4 } from './m4.js';
import { formatFigure, isMissed } from './section.js';

const SECTIONS = [exchanges, engine, m4];

async function run(names: string[], flags: TraceFlags): Promise<void> {
  const trace = await (flags.trace ? loadTrace({ ...flags, seed: 1 }) : telosbTrace());
  console.log(`Trace: ${trace.source}, ${trace.channels.length} channels. No board takes part.`);
  for (const section of SECTIONS) {
    if (names.length > 0 && !names.includes(section.name)) continue;
    console.log(`\n${section.title}`);
    const figures = await section.measure(trace);
    if (typeof figures === 'string') {
      console.log(`  skipped: ${figures}`);
      continue;
    }
    console.log(figures.map(formatFigure).join('\n'));
    if (figures.some(isMissed)) process.exitCode = 1;
  }
}

const names = new Argument('[section...]', 'default: all').choices(SECTIONS.map((s) => s.name));
await addTraceOptions(new Command('npm run bench --').addArgument(names)).action(run).parseAsync();
