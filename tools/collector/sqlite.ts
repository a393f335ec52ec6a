import type Database from 'better-sqlite3';
import type { StoredReading } from '../reading.js';
import { isRepeat, joinValues } from './identity.js';
import { openDatabase } from './sqlite-schema.js';
import type {
  AddResult,
  Batch,
  IncomingReading,
  ReadingFilter,
  Store,
  StoredChannel,
  StoreOptions,
} from './store.js';
import { valuesFromJson, valuesToJson } from './values-json.js';

/** Reading by pages leaves the connection free for writes while a slow consumer iterates. */
const PAGE_ROWS = 1000;

const ROW =
  '(@device, @boot, @seq, @time, @relative_time, @priority, @data, @received, @estimated)';
const IDENTITY = 'device = @device AND boot = @boot AND seq = @seq';
const IN_PERIOD = 'time >= @from AND time < @to';
const OF_DEVICE = '(@device IS NULL OR device = @device)';

interface Row extends Omit<StoredReading, 'values' | 'estimated'> {
  /** A version 1 database has no such column. */
  estimated?: number;
  relative_time: number;
  data: string;
  received: number;
}

export class SqliteStore implements Store {
  private readonly db: Database.Database;
  private readonly statements = new Map<string, Database.Statement>();

  constructor(path: string, { readOnly = false }: StoreOptions = {}) {
    this.db = openDatabase(path, readOnly);
  }

  async add(batches: readonly Batch[]): Promise<AddResult> {
    const result: AddResult = { stored: 0, duplicates: 0, conflicts: [] };
    const addAll = this.db.transaction(() => {
      for (const { channels, readings, received } of batches) {
        for (const channel of channels) this.addChannel(channel);
        for (const reading of readings) {
          const outcome = this.addReading(reading, received);
          if (outcome === 'conflicts') result.conflicts.push(reading);
          else result[outcome]++;
        }
      }
    });
    addAll.immediate();
    return result;
  }

  async *readings(filter: ReadingFilter = {}): AsyncIterable<StoredReading> {
    const after =
      filter.device === undefined
        ? '(device, boot, seq) > (@device, @boot, @seq)'
        : 'device = @device AND (boot, seq) > (@boot, @seq)';
    const page = this.sql<Row>(
      `SELECT * FROM readings WHERE ${after} AND ${IN_PERIOD}
       ORDER BY device, boot, seq LIMIT ${PAGE_ROWS}`,
    );
    let last = { device: filter.device ?? '', boot: -1, seq: -1 };
    for (;;) {
      const rows = page.all({ ...last, ...period(filter) });
      for (const { device, boot, seq, time, priority, data, estimated } of rows) {
        const reading = { device, boot, seq, time, priority, values: valuesFromJson(data) };
        yield estimated ? { ...reading, estimated: true } : reading;
      }
      if (rows.length < PAGE_ROWS) return;
      last = rows[rows.length - 1];
    }
  }

  async channels(device?: string): Promise<StoredChannel[]> {
    return this.sql<{ device: string; name: string; unit: string | null }>(
      `SELECT device, name, unit FROM channels WHERE ${OF_DEVICE} ORDER BY device, position`,
    )
      .all({ device: device ?? null })
      .map(({ unit, ...channel }) => (unit === null ? channel : { ...channel, unit }));
  }

  async countConflicts(filter: ReadingFilter = {}): Promise<number> {
    return this.sql<{ count: number }>(
      `SELECT count(*) AS count FROM conflicts WHERE ${OF_DEVICE} AND ${IN_PERIOD}`,
    ).get({ device: filter.device ?? null, ...period(filter) })!.count;
  }

  async close(): Promise<void> {
    this.db.close();
  }

  private addChannel({ device, name, unit }: StoredChannel): void {
    this.sql(
      `INSERT INTO channels (device, name, unit) VALUES (@device, @name, @unit)
       ON CONFLICT DO UPDATE SET unit = @unit WHERE unit IS NULL AND @unit IS NOT NULL`,
    ).run({ device, name, unit: unit ?? null });
  }

  private addReading(reading: IncomingReading, received: number): keyof AddResult {
    const row = toRow(reading, received);
    if (this.sql(`INSERT INTO readings VALUES ${ROW} ON CONFLICT DO NOTHING`).run(row).changes) {
      return 'stored';
    }

    const stored = content(this.sql<Row>(`SELECT * FROM readings WHERE ${IDENTITY}`).get(row)!);
    if (isRepeat(stored, reading)) return 'duplicates';

    const joined = reading.derivedIdentity && joinValues(stored, reading);
    if (joined) {
      if (joined.size === stored.values.size) return 'duplicates';
      const data = valuesToJson(joined);
      this.sql(`UPDATE readings SET data = @data WHERE ${IDENTITY}`).run({ ...row, data });
      return 'stored';
    }

    const setAside = this.sql<Row>(`SELECT * FROM conflicts WHERE ${IDENTITY}`).all(row);
    if (setAside.some((other) => isRepeat(content(other), reading))) return 'duplicates';
    this.sql(`INSERT INTO conflicts VALUES ${ROW}`).run(row);
    return 'conflicts';
  }

  /** The prepared statement for `text`, compiled once. */
  private sql<Result>(text: string): Database.Statement<[object], Result> {
    let statement = this.statements.get(text);
    if (!statement) this.statements.set(text, (statement = this.db.prepare(text)));
    return statement as Database.Statement<[object], Result>;
  }
}

function period({ from = -Infinity, to = Infinity }: ReadingFilter): { from: number; to: number } {
  return { from, to };
}

function toRow(reading: IncomingReading, received: number): Row {
  const { device, boot, seq, time, priority, relativeTime, values } = reading;
  const data = valuesToJson(values);
  return {
    device,
    boot,
    seq,
    time,
    relative_time: relativeTime ? 1 : 0,
    priority,
    data,
    received,
    estimated: reading.estimated ? 1 : 0,
  };
}

function content({ time, relative_time, estimated, data }: Row) {
  return {
    time,
    relativeTime: relative_time === 1,
    estimated: estimated === 1,
    values: valuesFromJson(data),
  };
}
