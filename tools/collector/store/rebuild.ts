import type { IncomingReading } from '../store.js';
import type { Steps } from './engine.js';
import { page, PAGE_ROWS } from './pages.js';
import { fromRow, type ReadingRow, receivedOf } from './tables.js';
import { Tally } from './tally.js';

/** Fills empty summaries from the readings, in constant memory. */
export function* rebuildSummaries(): Steps<void> {
  let rows: ReadingRow[] = [];
  do {
    rows = yield* page({}, rows.at(-1));
    const boots = new Map<string, Set<number>>();
    for (const [device, boot] of rows)
      boots.set(device, (boots.get(device) ?? new Set<number>()).add(boot));
    const tally = yield* Tally.open(boots);
    let together: IncomingReading[] = [];
    rows.forEach((row, at) => {
      const [reading, received] = [fromRow(row), receivedOf(row)];
      reading.derivedIdentity = reading.boot === 0 && reading.seq === reading.time;
      together.push(reading);
      tally.heard(reading.device, received);
      if (at + 1 < rows.length && receivedOf(rows[at + 1]) === received) return;
      tally.count(together, received);
      together = [];
    });
    yield* tally.save();
  } while (rows.length === PAGE_ROWS);
}
