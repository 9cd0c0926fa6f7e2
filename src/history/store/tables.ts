// The statements that change the tables. Each is safe to repeat, as one whose answer was lost will be.
import { COLUMNS, isStored, type SoundRow } from '../sound-row.js';
import type { Value } from '../sql/connection.js';
import type { Database } from '../sql/database.js';
import { DIALECTS } from '../sql/schema.js';

const FIELDS = Object.keys(COLUMNS) as (keyof SoundRow)[];
const TEXTS: readonly string[] = ['label', 'source', 'robot', 'eventId', 'model'];
/** Few enough that new sounds do not wait long behind them. */
const ROWS_A_DELETE = 1000;
const CLIPS_A_DELETE = 50;

/** The rows travel as one JSON parameter, so that any number of them is one prepared statement. */
export async function insertSounds(database: Database, rows: readonly SoundRow[]): Promise<void> {
  const { time, elements } = DIALECTS[database.location.kind];
  const typeOf = (field: string): string =>
    field === 'time' ? time : TEXTS.includes(field) ? 'TEXT' : 'FLOAT';
  await database.run((version) => {
    const fields = FIELDS.filter((field) => isStored(field, version));
    const values = fields.map((field, index) => `CAST(value->>${index} AS ${typeOf(field)})`);
    const sql = `INSERT INTO sounds (${fields.map((field) => COLUMNS[field])})
      SELECT ${values} FROM ${elements} WHERE true ON CONFLICT DO NOTHING`;
    return [[sql, [JSON.stringify(rows.map((row) => fields.map((field) => row[field])))]]];
  });
}

/** Whether the sound is stored, and its clip is not. */
export async function lacksClip(database: Database, eventId: string): Promise<boolean> {
  const sql =
    'SELECT 1 FROM sounds WHERE event_id = $1 AND NOT EXISTS (SELECT 1 FROM clips WHERE event_id = $1)';
  return (await database.query(sql, [eventId])).length > 0;
}

/** It takes its time and robot from the sound's row, since an event that came twice has those of the first. */
export async function insertClip(database: Database, eventId: string, audio: Uint8Array): Promise<void> {
  await database.query(
    `INSERT INTO clips (event_id, time, robot, corrected, size, audio)
     SELECT event_id, time, robot, CAST(heard_as IS NOT NULL AS INTEGER), $2, $3 FROM sounds WHERE event_id = $1
     ON CONFLICT DO NOTHING`,
    [eventId, audio.length, audio],
  );
}

/** In a shared database a robot deletes only its own. A file is all its writer's, whatever that was called before. */
function ownRows(database: Database, robot: string): [condition: string, parameters: Value[]] {
  return database.location.kind === 'postgres' ? ['robot = $1', [robot]] : ['$1 = 1', [1]];
}

/** Deletes some of what lies before `time`, and tells whether more may be left. */
export async function deleteBefore(database: Database, robot: string, time: string): Promise<boolean> {
  const [own, parameters] = ownRows(database, robot);
  const deleteSome = async (table: string, key: string, also: string, limit: number): Promise<boolean> => {
    const old = `SELECT ${key} FROM ${table} WHERE ${own} AND ${also} AND time < $2 LIMIT ${limit}`;
    const sql = `DELETE FROM ${table} WHERE ${key} IN (${old}) RETURNING 1`;
    return (await database.query(sql, [...parameters, time])).length === limit;
  };
  // Naming both values lets the index on clips be used.
  if (await deleteSome('clips', 'event_id', 'corrected IN (0, 1)', CLIPS_A_DELETE)) return true;
  return deleteSome('sounds', 'id', 'true', ROWS_A_DELETE);
}

/** Deletes the oldest clips until all take at most `limit` bytes, and tells whether they do. Corrected ones go last, or never. */
export async function trimClips(
  database: Database,
  robot: string,
  limit: number,
  corrected: 'last' | 'never',
): Promise<boolean> {
  const [own, parameters] = ownRows(database, robot);
  const { elements } = DIALECTS[database.location.kind];
  const [{ total }] = await database.query(`SELECT sum(size) AS total FROM clips WHERE ${own}`, parameters);
  const oldest = `SELECT event_id, size FROM clips WHERE ${own} AND corrected <= ${corrected === 'last' ? 1 : 0}
    ORDER BY corrected, time LIMIT ${CLIPS_A_DELETE}`;
  for (let excess = Number(total) - limit; excess > 0; ) {
    const doomed: Value[][] = [];
    for (const { event_id, size } of await database.query(oldest, parameters)) {
      if (excess <= 0) break;
      doomed.push([event_id]);
      excess -= Number(size);
    }
    if (doomed.length === 0) return false;
    await database.query(`DELETE FROM clips WHERE event_id IN (SELECT value->>0 FROM ${elements})`, [
      JSON.stringify(doomed),
    ]);
  }
  return true;
}

/** Gives a sound a person's label, unless it no longer has the one that this `replaces`. Gives the label it then has. */
export async function correctLabel(
  database: Database,
  eventId: string,
  label: string,
  replaces: string | null,
): Promise<string | undefined> {
  const [sound] = await database.run(() => [
    [
      `UPDATE sounds SET heard_as = coalesce(heard_as, label), label = $2
       WHERE event_id = $1 AND label IN ($2, coalesce($3, label))`,
      [eventId, label, replaces],
    ],
    [
      `UPDATE clips SET corrected = 1
       WHERE event_id IN (SELECT event_id FROM sounds WHERE event_id = $1 AND heard_as IS NOT NULL)`,
      [eventId],
    ],
    ['SELECT label FROM sounds WHERE event_id = $1', [eventId]],
  ]);
  return sound && String(sound.label);
}
