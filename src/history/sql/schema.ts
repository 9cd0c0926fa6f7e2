// The tables, and the steps from each version of them to the next.
import { type Connection, DatabaseError, faultOf, type Statement } from './connection.js';
import type { Location } from './location.js';

export const VERSION = 2;

/** All in which the two kinds of database differ. */
export const DIALECTS = {
  sqlite: {
    id: 'INTEGER PRIMARY KEY',
    time: 'TEXT',
    bytes: 'BLOB',
    elements: 'json_each($1)',
    tables: 'SELECT name FROM sqlite_master',
    alone: 'SELECT 1',
  },
  postgres: {
    id: 'BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY',
    time: 'TIMESTAMPTZ(3)',
    bytes: 'BYTEA',
    elements: 'json_array_elements($1::json)',
    tables: 'SELECT relname AS name FROM pg_class WHERE pg_table_is_visible(oid)',
    // Any number that all robots agree on.
    alone: `SELECT pg_advisory_xact_lock(${0x72736268})`,
  },
} as const;

/** Step N makes version N + 1. A released step never changes. */
function steps(kind: Location['kind']): string[] {
  const { id, time, bytes } = DIALECTS[kind];
  const first = `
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
INSERT INTO history_schema SELECT 1 WHERE NOT EXISTS (SELECT 1 FROM history_schema)`;
  const second = `
ALTER TABLE sounds ADD COLUMN level DOUBLE PRECISION;
ALTER TABLE sounds ADD COLUMN count INTEGER;
ALTER TABLE sounds ADD COLUMN model TEXT;
UPDATE history_schema SET version = 2`;
  return [first, second];
}

/** Readers never wait for the writer, and a commit survives a power cut. */
const SQLITE_SETTINGS = ['journal_mode = WAL', 'synchronous = FULL'];

const refusal = ({ name }: Location, reason: string): DatabaseError =>
  new DatabaseError('setup', `${name} ${reason}.`);

/** 0 if there are no tables yet. */
async function versionOf(connection: Connection, location: Location): Promise<number> {
  const tables = (await connection.run([[DIALECTS[location.kind].tables]])).map(({ name }) => name);
  if (!tables.includes('history_schema')) {
    if (!tables.includes('sounds') && !tables.includes('clips')) return 0;
    throw refusal(location, 'has a table "sounds" or "clips" of another program. Name another database');
  }
  const [{ version }] = await connection.run([['SELECT max(version) AS version FROM history_schema']]);
  if (typeof version === 'number' && version >= 1 && version <= VERSION) return version;
  throw refusal(
    location,
    `is a history of version ${version}, and this release knows ${VERSION}. Update rsb-node`,
  );
}

/** Gives the version of the tables. A writer makes them or brings them up to date, in one transaction. */
export async function prepareSchema(
  connection: Connection,
  location: Location,
  writes: boolean,
): Promise<number> {
  const { kind } = location;
  const version = await versionOf(connection, location);
  if (!writes && version === 0)
    throw refusal(location, 'holds no history yet. Start one with "rsb run history"');
  if (!writes) return version;
  if (kind === 'sqlite') for (const setting of SQLITE_SETTINGS) await connection.run([[`PRAGMA ${setting}`]]);
  if (version === VERSION) return version;
  const script = [DIALECTS[kind].alone, ...steps(kind).slice(version).join(';').split(';')];
  try {
    await connection.run(script.map((sql): Statement => [sql]));
    return VERSION;
  } catch (error) {
    // Another robot may have been quicker. A user who does not own the tables goes on with the old ones.
    const present = faultOf(error) === 'setup' ? await versionOf(connection, location) : 0;
    if (present === VERSION || (present > 0 && kind === 'postgres')) return present;
    throw error;
  }
}
