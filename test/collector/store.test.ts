import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import Database from 'better-sqlite3';
import { expect } from 'chai';
import { openDatabase } from '../../tools/collector/sqlite-schema.js';
import { all, closeAll, newDatabase, NOW, open } from './support.js';

const reading = (fields = {}) => ({
  device: 'a',
  boot: 1,
  seq: 0,
  time: 0,
  priority: 'normal',
  values: new Map([['x', '1.50']]),
  ...fields,
});
const batch = (readings, channels = []) => [{ received: NOW, channels, readings }];
const failure = (promise) =>
  promise.then(
    () => 'no error',
    (error) => error.message,
  );

describe('SQLite store', () => {
  afterEach(closeAll);

  it('syncs its write-ahead log at each commit, also after reopening', () => {
    const path = newDatabase();
    openDatabase(path, false).close();
    const db = openDatabase(path, false);
    const settings = ['journal_mode', 'synchronous'].map((name) =>
      db.pragma(name, { simple: true }),
    );
    db.close();
    expect(settings).to.deep.equal(['wal', 2]);
  });

  it('gives readings in order of device, boot and sequence, across pages', async () => {
    const store = await open();
    const ordered = ['a', 'b'].flatMap((device) =>
      [2, 10].flatMap((boot) =>
        Array.from({ length: 750 }, (_, seq) => reading({ device, boot, seq, time: seq })),
      ),
    );
    await store.add(batch(ordered.toReversed()));
    expect(await all(store.readings())).to.deep.equal(ordered);
    expect(await all(store.readings({ device: 'a' }))).to.deep.equal(ordered.slice(0, 1500));
    const period = await all(store.readings({ device: 'b', from: 3, to: 5 }));
    expect(period.map(({ seq }) => seq)).to.deep.equal([3, 4, 3, 4]);
  });

  it('stores all of a group or none', async () => {
    const store = await open();
    const group = [...batch([reading()]), ...batch([reading({ seq: 1, time: 'never' })])];
    expect(await failure(store.add(group))).to.include('readings.time');
    expect(await all(store.readings())).to.deep.equal([]);
  });

  it('sets aside equal values from another day, but not from a corrected clock', async () => {
    const store = await open();
    const nextDay = reading({ time: 86_400_000 });
    const result = await store.add(batch([reading(), reading({ time: 900 }), nextDay, nextDay]));
    expect(result).to.deep.equal({ stored: 1, duplicates: 2, conflicts: [nextDay], refused: [] });
  });

  it('keeps the order of channels, and learns a unit late', async () => {
    const store = await open();
    const [z, y, x] = ['z', 'y', 'x'].map((name) => ({ device: 'a', name }));
    await store.add(batch([], [z, y, { device: 'b', name: 'w' }]));
    await store.add(batch([], [x, { ...z, unit: 'V' }]));
    expect(await store.channels('a')).to.deep.equal([{ ...z, unit: 'V' }, y, x]);
  });

  it('shows a reader one moment while the collector writes on', async () => {
    const path = newDatabase();
    const writer = await open(path);
    await writer.add(batch([reading()]));
    const reader = await open(path, { readOnly: true });
    await writer.add(batch([reading({ seq: 1 })]));
    expect(await all(reader.readings())).to.deep.equal([reading()]);
  });

  const sql = (text) => (path) => new Database(path).exec(text).close();
  for (const [cause, make] of Object.entries({
    'not a Cistern database': sql('CREATE TABLE readings (x); PRAGMA user_version = 1'),
    'schema is version 4': sql('PRAGMA application_id = 0x4373746e; PRAGMA user_version = 4'),
    'file is not a database': (path) => writeFileSync(path, 'time,temperature\n'.repeat(99)),
  })) {
    it(`leaves a file untouched and says: ${cause}`, async () => {
      const path = newDatabase();
      make(path);
      const before = readFileSync(path);
      expect(await failure(open(path))).to.include(cause);
      expect(await failure(open(path, { readOnly: true }))).to.include(cause);
      expect(readFileSync(path).equals(before)).to.equal(true);
    });
  }

  it('reads and extends a version 1 database', async () => {
    const path = newDatabase();
    copyFileSync(new URL('../fixtures/database-v1.sqlite', import.meta.url), path);
    const store = await open(path);
    await store.add(batch([reading()]));
    const readings = await all(store.readings());
    expect(readings).to.have.length(5);
    expect(readings[1]).to.deep.equal({
      device: 'mote',
      boot: 1,
      seq: 0,
      time: Date.UTC(2010, 4, 9),
      priority: 'normal',
      values: new Map([
        ['temperature', '27.97'],
        ['humidity', '45.90'],
      ]),
    });
    expect(await store.countConflicts()).to.equal(1);
  });
});
