import { describeValue, InputError } from '../../errors.js';
import { COLUMNS, isStored, type SoundRow } from '../sound-row.js';
import type { Database } from '../sql/database.js';
import { type Filter, NAME_COLUMNS, Parameters } from './filter.js';

export interface FoundSound extends SoundRow {
  heardAs: string | null;
  clip: boolean;
}

export interface Page {
  /** Newest first. */
  sounds: FoundSound[];
  /** Names the place after them, if there are more. */
  next?: string;
}

export const USUAL_PAGE = 50;
export const LARGEST_PAGE = 10_000;

const selected = (version: number): string[] =>
  Object.entries({ ...COLUMNS, heardAs: 'heard_as' }).map(
    ([field, column]) => `${isStored(field, version) ? column : 'NULL'} AS "${field}"`,
  );
const HAS_CLIP = 'EXISTS (SELECT 1 FROM clips WHERE clips.event_id = sounds.event_id)';

function olderThan(place: string, parameters: Parameters): string {
  const [, time, id] = /^([\d:.TZ-]{24})\/(\d{1,15})$/.exec(place) ?? [];
  if (!time) throw new InputError(`"after" is ${describeValue(place)}. Give the "next" of the page before.`);
  const at = parameters.add(time);
  return `time <= ${at} AND (time < ${at} OR id < ${parameters.add(Number(id))})`;
}

/** Pages follow each other without a gap or a repeat, whatever is written between them. */
export async function findSounds(
  database: Database,
  filter: Filter,
  limit: number,
  after?: string,
): Promise<Page> {
  const parameters = new Parameters();
  const indexed = filter.corrected ? undefined : NAME_COLUMNS.find((key) => filter[key]);
  // SQLite would seek by only one of two upper bounds.
  const where = after
    ? `${olderThan(after, parameters)} AND ${parameters.where({ ...filter, until: undefined }, indexed)}`
    : parameters.where(filter, indexed);
  const end = `WHERE ${where} ORDER BY time DESC, id DESC LIMIT ${parameters.add(limit + 1)}`;
  const rows = await database.run((version) => [
    [`SELECT ${selected(version)}, id, ${HAS_CLIP} AS clip FROM sounds ${end}`, parameters.values],
  ]);
  const last = rows[limit - 1];
  return {
    sounds: rows
      .slice(0, limit)
      .map(({ id, clip, ...row }) => ({ ...row, clip: Boolean(clip) }) as FoundSound),
    next: rows.length > limit ? `${last.time}/${last.id}` : undefined,
  };
}

/** Up to `limit` sounds, a page at a time, so that no reader holds the database for long. */
export async function* pagesOf(database: Database, filter: Filter, limit = Infinity): AsyncGenerator<Page> {
  let after: string | undefined;
  for (let left = limit; left > 0; left -= LARGEST_PAGE) {
    const page = await findSounds(database, filter, Math.min(left, LARGEST_PAGE), after);
    yield page;
    after = page.next;
    if (!after) return;
  }
}

/** The encoded SoundChunk of a sound, if it is kept. */
export async function findClip(database: Database, eventId: string): Promise<Uint8Array | undefined> {
  const [row] = await database.query('SELECT audio FROM clips WHERE event_id = $1', [eventId]);
  return row && new Uint8Array(row.audio as Uint8Array);
}
