/** `npm start`: real measurements through outages, loss and power cuts, and the account of them. */
import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { cacheFolder } from '../native/cache.js';
import { simulateAloud } from '../sim/present.js';
import { formatReport, isClean } from '../sim/report.js';
import { TELOSB_CREDIT, telosbTrace } from '../trace/telosb.js';

const MINUTE = 60_000;
const LOSS = 0.1;
const POWER_CUTS = 12;

const outages = [
  [10, 13],
  [60, 240],
  [300, 320],
].map(([from, to]) => ({ from: from * MINUTE, to: to * MINUTE }));

rmSync(cacheFolder('demo'), { recursive: true });
const db = join(cacheFolder('demo'), 'readings.db');
const trace = await telosbTrace();

console.error(`Measurements: ${TELOSB_CREDIT}.`);
const longest = Math.max(...outages.map(({ from, to }) => to - from)) / (60 * MINUTE);
console.error(
  `Simulating a probe through ${outages.length} outages, one of ${longest} hours, ` +
    `${LOSS * 100}% loss and ${POWER_CUTS} power cuts.`,
);
const result = await simulateAloud(
  { trace, device: 'telosb-1', db, outages, loss: LOSS, powerCuts: POWER_CUTS },
  0,
);

console.log(`\n${formatReport(result)}\n`);
if (result.account.interrupted > 0) {
  console.log(
    'An interrupted reading is gone: the power failed before it was whole in flash.\n' +
      'The cuts here are aimed at writes, the only moments at which that can happen.\n',
  );
}
console.log(`See the readings:  npx cistern export --db ${relative('.', db)}`);
if (!isClean(result.account)) process.exitCode = 1;
