import { InputError } from '../../errors.js';
import { isWithin, normalScope } from '../../event/scope.js';
import { labelKey } from '../../sound/labels.js';
import { isoTime, storable } from '../sound-row.js';
import type { Value } from '../sql/connection.js';
import type { Database } from '../sql/database.js';
import { localTime, parseTime } from './times.js';

/** Which sounds are meant, in the words of the command line and of `soundrec.HistoryQuery`. */
export interface Question {
  since?: string;
  until?: string;
  label?: readonly string[];
  source?: readonly string[];
  robot?: readonly string[];
  minConfidence?: number;
  maxConfidence?: number;
  corrected?: boolean;
}

export const NAME_COLUMNS = ['label', 'source', 'robot'] as const;
export type NameColumn = (typeof NAME_COLUMNS)[number];

/** A question with its times fixed, and its names as the table spells them. An absent list allows any. */
export interface Filter extends Omit<Question, 'since' | 'until'> {
  since?: number;
  until?: number;
}

/** Defines `names(name)`: the values of a column. It steps through the index, instead of reading every row. */
export const namesIn = (column: NameColumn): string =>
  `RECURSIVE names(name) AS (SELECT min(${column}) FROM sounds UNION ALL
   SELECT (SELECT min(${column}) FROM sounds WHERE ${column} > name) FROM names WHERE name IS NOT NULL)`;

export async function knownNames(database: Database, column: NameColumn): Promise<string[]> {
  const rows = await database.query(`WITH ${namesIn(column)} SELECT name FROM names WHERE name IS NOT NULL`);
  return rows.map(({ name }) => String(name));
}

/** Whether a sound that passes the filter may have text beyond ASCII. */
export async function mayExceedAscii(database: Database, filter: Filter): Promise<boolean> {
  const earlier = await database.query('SELECT DISTINCT heard_as FROM sounds WHERE heard_as IS NOT NULL');
  const texts = earlier.map(({ heard_as }) => heard_as);
  for (const column of NAME_COLUMNS)
    texts.push((filter[column] ?? (await knownNames(database, column))).join());
  return /\P{ASCII}/u.test(texts.join());
}

const folded = (name: string): string => labelKey(storable(name));

/** A name stands for itself, or else for those that differ in case or spaces alone. A source includes what lies below it. */
function meantBy(wanted: string, known: readonly string[], column: NameColumn): string[] {
  const scope = column === 'source' && normalScope(wanted.startsWith('/') ? wanted : `/${wanted}`);
  const exact = known.filter((name) => name === wanted || (scope && isWithin(name, scope)));
  return exact.length > 0 ? exact : known.filter((name) => folded(name) === folded(wanted));
}

/** `onUnknown` is told of each name that no sound has. */
export async function filterOf(
  database: Database,
  question: Question,
  onUnknown?: (column: NameColumn, wanted: string, known: readonly string[]) => void,
): Promise<Filter> {
  const { minConfidence, maxConfidence, corrected } = question;
  const [since, until] = (['since', 'until'] as const).map((key) => {
    const text = question[key];
    return text === undefined ? undefined : parseTime(text, `The time for "${key}"`);
  });
  if (since !== undefined && until !== undefined && since >= until) {
    throw new InputError(
      `No time lies from ${localTime(since)} until ${localTime(until)}. Give a later "until"; a date means the start of its day.`,
    );
  }
  const [least, greatest] = [minConfidence ?? 0, maxConfidence ?? 1];
  if (!(0 <= least && least <= greatest && greatest <= 1))
    throw new InputError('Give confidences from 0 to 1, with the least not above the greatest.');
  const filter: Filter = { since, until, minConfidence, maxConfidence, corrected };
  for (const column of NAME_COLUMNS) {
    if (!question[column]?.length) continue;
    const known = await knownNames(database, column);
    filter[column] = question[column].flatMap((wanted) => {
      const meant = meantBy(wanted, known, column);
      if (meant.length === 0) onUnknown?.(column, wanted, known);
      return meant;
    });
  }
  return filter;
}

/** Collects a statement's parameters. */
export class Parameters {
  readonly values: Value[] = [];

  /** Gives the placeholder. */
  add(value: Value): string {
    return `$${this.values.push(value)}`;
  }

  /** Holds if `expression` is any of `values`, and always if there is no list. */
  anyOf(expression: string, values: readonly string[] | undefined): string {
    if (!values) return 'true';
    return values.length > 0 ? `${expression} IN (${values.map((value) => this.add(value))})` : 'false';
  }

  /** The filter as a condition. Only the index of `indexed` is offered, since SQLite cannot tell the best. */
  where(filter: Filter, indexed?: NameColumn): string {
    const { since, until, minConfidence, maxConfidence, corrected } = filter;
    const conditions = [
      since !== undefined && `time >= ${this.add(isoTime(since))}`,
      until !== undefined && `time < ${this.add(isoTime(until))}`,
      minConfidence !== undefined && `confidence >= ${this.add(minConfidence)}`,
      maxConfidence !== undefined && `confidence <= ${this.add(maxConfidence)}`,
      corrected && 'heard_as IS NOT NULL',
      ...NAME_COLUMNS.map(
        (column) =>
          filter[column] && this.anyOf(column === indexed ? column : `${column} || ''`, filter[column]),
      ),
    ];
    return conditions.filter(Boolean).join(' AND ') || 'true';
  }
}
