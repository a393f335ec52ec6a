/** `npm start`: real measurements through outages and loss, and the account of them. */
import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { cacheFolder } from '../native/cache.js';
import { simulateAloud } from '../sim/present.js';
import { formatReport, isClean } from '../sim/report.js';
import { TELOSB_CREDIT, telosbTrace } from '../trace/telosb.js';

const MINUTE = 60_000;
const LOSS = 0.1;

const outages = [
  [10, 13],
  [95, 97],
  [200, 203.5],
  [300, 301],
].map(([from, to]) => ({ from: from * MINUTE, to: to * MINUTE }));

rmSync(cacheFolder('demo'), { recursive: true });
const db = join(cacheFolder('demo'), 'readings.db');
const trace = await telosbTrace();

console.error(`Measurements: ${TELOSB_CREDIT}.`);
console.error(`Simulating a probe through ${outages.length} outages and ${LOSS * 100}% loss.`);
const result = await simulateAloud({ trace, device: 'telosb-1', db, outages, loss: LOSS }, 0);

console.log(`\n${formatReport(result)}\n`);
console.log(`See the readings:  npx cistern export --db ${relative('.', db)}`);
if (!isClean(result.account)) process.exitCode = 1;
