import { isoTime, LAST_TIME } from '../sound-row.js';
import type { Database } from '../sql/database.js';
import { DIALECTS } from '../sql/schema.js';
import { type Filter, namesIn, Parameters } from './filter.js';
import { type Period, periodAround } from './times.js';

export const GROUPINGS = ['hour', 'day', 'label'] as const;
export type Grouping = (typeof GROUPINGS)[number];

export interface Count {
  /** The start of the hour or day. */
  time?: string;
  label: string;
  count: number;
}

/** Which part of a period is counted, after the time that names it. */
type Span = [start: number, from: number, to: number];

const PERIODS_A_STATEMENT = 48;

/** Each count is a range of the index on label and time, which is much quicker than GROUP BY's sorting. */
async function countIn(
  database: Database,
  filter: Filter,
  spans: readonly Span[],
): Promise<Required<Count>[]> {
  const { time, elements } = DIALECTS[database.location.kind];
  const parameters = new Parameters();
  parameters.add(JSON.stringify(spans.map((span) => span.map(isoTime))));
  const others = parameters.where({ ...filter, since: undefined, until: undefined, label: undefined });
  const rows = await database.query(
    `WITH ${namesIn('label')}, spans(start, early, late) AS MATERIALIZED
       (SELECT value->>0, CAST(value->>1 AS ${time}), CAST(value->>2 AS ${time}) FROM ${elements})
     SELECT start, name,
       (SELECT count(*) FROM sounds WHERE label = name AND time >= early AND time < late AND ${others}) AS count
     FROM spans, names WHERE name IS NOT NULL AND ${parameters.anyOf('name', filter.label)}`,
    parameters.values,
  );
  const order = (a: string, b: string): number => (a < b ? -1 : Number(a > b));
  return rows
    .filter(({ count }) => count !== 0)
    .map(({ start, name, count }) => ({ time: String(start), label: String(name), count: Number(count) }))
    .sort((a, b) => order(a.time, b.time) || order(a.label, b.label));
}

/** The periods from the first sound at or after `from`, so that the years after a wrong clock cost nothing. */
async function nextSpans(
  database: Database,
  from: number,
  to: number,
  period: Period,
  utcOffset?: number,
): Promise<Span[]> {
  const sql = 'SELECT min(time) AS first FROM sounds WHERE time >= $1';
  const [{ first }] = await database.query(sql, [isoTime(from)]);
  const spans: Span[] = [];
  for (let at = Math.max(from, Date.parse(String(first))); at < to && spans.length < PERIODS_A_STATEMENT; ) {
    const [start, end] = periodAround(at, period, utcOffset);
    spans.push([start, at, Math.min(end, to)]);
    at = end;
  }
  return spans;
}

/** How many sounds of each label lie between each of the rising `edges` and the next. */
export function countBetween(database: Database, filter: Filter, edges: readonly number[]): Promise<Count[]> {
  const { since = 0, until = LAST_TIME } = filter;
  const spans = edges
    .slice(1)
    .map((end, at): Span => [edges[at], Math.max(edges[at], since), Math.min(end, until)]);
  return countIn(database, filter, spans);
}

/** How many sounds of each label there were, oldest first and some periods at a time. Zeros are left out. */
export async function* countSounds(
  database: Database,
  filter: Filter,
  by: Grouping,
  utcOffset?: number,
): AsyncGenerator<Count[]> {
  const { since = 0, until = LAST_TIME } = filter;
  if (by === 'label') {
    const counts = await countIn(database, filter, [[since, since, until]]);
    yield counts.map(({ label, count }) => ({ label, count }));
    return;
  }
  for (let from = since; from < until; ) {
    const spans = await nextSpans(database, from, until, by, utcOffset);
    if (spans.length === 0) return;
    yield await countIn(database, filter, spans);
    from = spans[spans.length - 1][2];
  }
}
