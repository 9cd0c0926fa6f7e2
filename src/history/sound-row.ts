/** A row of the table `sounds`. The fields are those of the message `soundrec.StoredSound`. */
export interface SoundRow {
  time: string;
  label: string;
  confidence: number | null;
  duration: number | null;
  source: string;
  robot: string;
  eventId: string;
  azimuth: number | null;
  elevation: number | null;
  directionConfidence: number | null;
  level: number | null;
  count: number | null;
  model: string | null;
}

/** The column of each field. */
export const COLUMNS = {
  time: 'time',
  label: 'label',
  confidence: 'confidence',
  duration: 'duration',
  source: 'source',
  robot: 'robot',
  eventId: 'event_id',
  azimuth: 'azimuth',
  elevation: 'elevation',
  directionConfidence: 'direction_confidence',
  level: 'level',
  count: 'count',
  model: 'model',
} as const satisfies Record<keyof SoundRow, string>;

/** Whether tables of that version have the field. Only a writer that owns them brings them up to date. */
export const isStored = (field: string, version: number): boolean =>
  version > 1 || !['level', 'count', 'model'].includes(field);

/** Milliseconds since the Unix epoch. After it, times written as text would no longer sort. */
export const LAST_TIME = Date.UTC(9999, 11, 31);

export const isoTime = (milliseconds: number): string =>
  new Date(Math.min(Math.max(milliseconds, 0), LAST_TIME)).toISOString();

/** PostgreSQL indexes values of up to about 2,700 bytes. */
const MAX_CHARACTERS = 500;

/** Text as both databases take it: not too long, and without NUL or half a surrogate pair. */
export const storable = (text: string): string =>
  text.slice(0, MAX_CHARACTERS).replace(/[\0\p{Cs}]/gu, '\ufffd');
