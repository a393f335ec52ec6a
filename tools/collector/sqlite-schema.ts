/** Opens an SQLite file as a Cistern database, or refuses it untouched. */
import { existsSync, statSync } from 'node:fs';
import Database from 'better-sqlite3';
import { SqliteEngine } from './sqlite.js';
import { rebuildSummaries } from './store/rebuild.js';

/** "Cstn" in ASCII. */
const APPLICATION_ID = 0x4373746e;

/** Waiting for a lock blocks the collector, so it gives up before a probe's first retransmission. */
const LOCK_TIMEOUT_MS = 1000;

const READING_COLUMNS = `
  device TEXT NOT NULL,
  boot INTEGER NOT NULL,
  seq INTEGER NOT NULL,
  time INTEGER NOT NULL,
  relative_time INTEGER NOT NULL,
  priority TEXT NOT NULL,
  data TEXT NOT NULL,
  received INTEGER NOT NULL`;

const VERSION_1 = `
CREATE TABLE readings (${READING_COLUMNS},
  PRIMARY KEY (device, boot, seq)
) STRICT, WITHOUT ROWID;
CREATE TABLE conflicts (${READING_COLUMNS}
) STRICT;
CREATE INDEX conflicts_by_identity ON conflicts (device, boot, seq);
CREATE TABLE channels (
  position INTEGER PRIMARY KEY,
  device TEXT NOT NULL,
  name TEXT NOT NULL,
  unit TEXT,
  UNIQUE (device, name)
) STRICT;
PRAGMA application_id = ${APPLICATION_ID};`;

const VERSION_2 = `
ALTER TABLE readings ADD COLUMN estimated INTEGER NOT NULL DEFAULT 0;
ALTER TABLE conflicts ADD COLUMN estimated INTEGER NOT NULL DEFAULT 0;`;

const VERSION_3 = `
CREATE TABLE devices (device TEXT PRIMARY KEY, summary TEXT NOT NULL) STRICT, WITHOUT ROWID;
CREATE TABLE boots (
  device TEXT NOT NULL,
  boot INTEGER NOT NULL,
  summary TEXT NOT NULL,
  PRIMARY KEY (device, boot)
) STRICT, WITHOUT ROWID;
CREATE TABLE rollups (
  device TEXT NOT NULL,
  level INTEGER NOT NULL,
  slot INTEGER NOT NULL,
  summary TEXT NOT NULL,
  PRIMARY KEY (device, level, slot)
) STRICT, WITHOUT ROWID;`;

const VERSION_4 = `
CREATE TABLE keys (
  id TEXT PRIMARY KEY,
  device TEXT NOT NULL,
  generation INTEGER NOT NULL,
  state TEXT NOT NULL,
  created INTEGER NOT NULL,
  last_used INTEGER,
  ended INTEGER,
  reserved INTEGER NOT NULL,
  replay TEXT NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX keys_by_device ON keys (device);
CREATE TABLE secrets (id TEXT PRIMARY KEY, secret TEXT NOT NULL) STRICT, WITHOUT ROWID;`;

const FIRST_WITH_SUMMARIES = 3;
const FIRST_WITH_KEYS = 4;

/** Step n takes a database from version n to the next. A read-only one stays as it is. */
const MIGRATIONS = [VERSION_1, VERSION_2, VERSION_3, VERSION_4];
const SCHEMA_VERSION = MIGRATIONS.length;

export function openSqlite(path: string, readOnly: boolean): SqliteEngine {
  const db = openDatabase(path, readOnly);
  const version = checkSchema(db);
  const outdated = version < FIRST_WITH_SUMMARIES ? version : undefined;
  const engine = new SqliteEngine(db, outdated, version < FIRST_WITH_KEYS);
  // A copy or a restored backup may have lost its mode. Only the file's owner can give it back.
  const isOurs = !readOnly && !db.memory && statSync(path).uid === process.getuid?.();
  if (isOurs && db.prepare('SELECT 1 FROM secrets').get()) engine.makePrivate();
  return engine;
}

export function openDatabase(path: string, readOnly: boolean): Database.Database {
  let db: Database.Database | undefined;
  try {
    // SQLite takes a blank name for a temporary database, which would lose what it acknowledged.
    if (path.trim() === '') throw new Error('the name is empty');
    if (readOnly && !existsSync(path)) throw new Error('no such file');
    db = new Database(path, { readonly: readOnly, timeout: LOCK_TIMEOUT_MS });
    if (readOnly) {
      db.exec('BEGIN');
      checkSchema(db);
    } else {
      prepareForWriting(db);
    }
    return db;
  } catch (error) {
    db?.close();
    throw new Error(`cannot open database ${path}: ${(error as Error).message}`, { cause: error });
  }
}

function prepareForWriting(db: Database.Database): void {
  if (!isBlank(db)) checkSchema(db);
  db.pragma('journal_mode = WAL');
  db.pragma('synchronous = FULL');
  // On macOS a plain fsync leaves the data in the drive's cache.
  db.pragma('fullfsync = ON');
  // An ended key's secret is overwritten in its page, at no further I/O.
  db.pragma('secure_delete = FAST');
  // Each probe writes to pages of its own, so a fleet's commit passes the default of 1,000 pages.
  db.pragma('wal_autocheckpoint = 16384');
  db.transaction(() => {
    const version = isBlank(db) ? 0 : checkSchema(db);
    if (version === SCHEMA_VERSION) return;
    for (const step of MIGRATIONS.slice(version)) db.exec(step);
    if (version < FIRST_WITH_SUMMARIES) new SqliteEngine(db).run(rebuildSummaries());
    db.pragma(`user_version = ${SCHEMA_VERSION}`);
  }).immediate();
}

function isBlank(db: Database.Database): boolean {
  return (
    db.pragma('application_id', { simple: true }) === 0 &&
    db.pragma('user_version', { simple: true }) === 0 &&
    db.prepare('SELECT 1 FROM sqlite_schema').get() === undefined
  );
}

/** @returns The version. */
function checkSchema(db: Database.Database): number {
  if (db.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    throw new Error('it is not a Cistern database');
  }
  const version = db.pragma('user_version', { simple: true }) as number;
  if (version < 1 || version > SCHEMA_VERSION) {
    throw new Error(
      `its schema is version ${version}, and this Cistern knows 1 to ${SCHEMA_VERSION}`,
    );
  }
  return version;
}
