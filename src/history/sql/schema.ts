// The tables. A later version must open this one whole, by a script that brings it up to date.
import { type Connection, DatabaseError } from './connection.js';
import type { Location } from './location.js';

const VERSION = 1;

/** All in which the two kinds of database differ. */
export const DIALECTS = {
  sqlite: {
    id: 'INTEGER PRIMARY KEY',
    time: 'TEXT',
    bytes: 'BLOB',
    elements: 'json_each($1)',
    tables: 'SELECT name FROM sqlite_master',
  },
  postgres: {
    id: 'BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY',
    time: 'TIMESTAMPTZ(3)',
    bytes: 'BYTEA',
    elements: 'json_array_elements($1::json)',
    tables: 'SELECT relname AS name FROM pg_class WHERE pg_table_is_visible(oid)',
  },
} as const;

function definition(kind: Location['kind']): string {
  const { id, time, bytes } = DIALECTS[kind];
  return `
CREATE TABLE IF NOT EXISTS sounds (
  id ${id},
  time ${time} NOT NULL,
  label TEXT NOT NULL,
  confidence DOUBLE PRECISION,
  duration DOUBLE PRECISION,
  source TEXT NOT NULL,
  robot TEXT NOT NULL,
  event_id TEXT NOT NULL,
  azimuth DOUBLE PRECISION,
  elevation DOUBLE PRECISION,
  direction_confidence DOUBLE PRECISION,
  heard_as TEXT
);
CREATE UNIQUE INDEX IF NOT EXISTS sounds_event_id ON sounds (event_id);
CREATE INDEX IF NOT EXISTS sounds_time ON sounds (time);
CREATE INDEX IF NOT EXISTS sounds_label ON sounds (label, time);
CREATE INDEX IF NOT EXISTS sounds_source ON sounds (source, time);
CREATE INDEX IF NOT EXISTS sounds_robot ON sounds (robot, time);
CREATE INDEX IF NOT EXISTS sounds_corrected ON sounds (time) WHERE heard_as IS NOT NULL;
CREATE TABLE IF NOT EXISTS clips (
  event_id TEXT PRIMARY KEY,
  time ${time} NOT NULL,
  robot TEXT NOT NULL,
  corrected INTEGER NOT NULL DEFAULT 0,
  size INTEGER NOT NULL,
  audio ${bytes} NOT NULL
);
CREATE INDEX IF NOT EXISTS clips_age ON clips (corrected, time, robot, size);
CREATE TABLE IF NOT EXISTS history_schema (version INTEGER PRIMARY KEY);
INSERT INTO history_schema VALUES (${VERSION}) ON CONFLICT DO NOTHING`;
}

/** Readers never wait for the writer, a commit survives a power cut, and the log shrinks after a burst. */
const SQLITE_SETTINGS = ['journal_mode = WAL', 'synchronous = FULL', 'journal_size_limit = 8388608'];

/** Checks the version. With `create`, it makes the tables if there are none; another program's are left alone. */
export async function prepareSchema(
  connection: Connection,
  { kind, name }: Location,
  create: boolean,
): Promise<void> {
  const refusal = (reason: string): DatabaseError => new DatabaseError('setup', `${name} ${reason}.`);
  const tables = (await connection.query(DIALECTS[kind].tables)).map(({ name }) => name);
  const exists = tables.includes('history_schema');
  if (exists) {
    const [{ version }] = await connection.query('SELECT max(version) AS version FROM history_schema');
    if (version !== VERSION)
      throw refusal(`is a history of version ${version}, and this release knows ${VERSION}. Update rsb-node`);
  } else if (tables.includes('sounds') || tables.includes('clips')) {
    throw refusal('has a table "sounds" or "clips" of another program. Name another database');
  } else if (!create) throw refusal('holds no history yet. Start one with "rsb run history"');
  if (!create) return;
  if (kind === 'sqlite') for (const setting of SQLITE_SETTINGS) await connection.query(`PRAGMA ${setting}`);
  if (!exists) await connection.script(definition(kind));
}
