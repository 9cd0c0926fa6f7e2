// The stretches of time that the view offers, in the browser's zone. Times are milliseconds since the Unix epoch.
import { periodAround } from '../../../history/ask/times.js';

export const RANGES = {
  day: { title: 'Last 24 hours', by: 'hour', columns: 24, every: 3 },
  week: { title: 'Last 7 days', by: 'hour', columns: 168, every: 24 },
  month: { title: 'Last 30 days', by: 'day', columns: 30, every: 5 },
  year: { title: 'Last 12 months', by: 'month', columns: 12, every: 1 },
} as const;

export type RangeName = keyof typeof RANGES;

/** An hour, a day or a month. */
export interface Column {
  readonly start: number;
  readonly end: number;
  readonly title: string;
  /** What the axis says here, if anything. */
  readonly tick: string;
}

const format = (options: Intl.DateTimeFormatOptions) => new Intl.DateTimeFormat('en-GB', options).format;
const clock = format({ timeStyle: 'short' });
const month = format({ month: 'short', year: 'numeric' });
const shortMonth = format({ month: 'short' });
const date = format({ day: 'numeric', month: 'short' });
export const day = format({ weekday: 'short', day: 'numeric', month: 'short' });

/** The last of them holds the present. */
export function columnsOf(name: RangeName, now: Date): Column[] {
  const { by, columns, every } = RANGES[name];
  const hours = [...periodAround(now.getTime(), 'hour')];
  while (hours.length <= columns) hours.unshift(periodAround(hours[0] - 1, 'hour')[0]);
  const startOf = (offset: number): number => {
    if (by === 'hour') return hours[columns - 1 + offset];
    if (by === 'day') return new Date(now.getFullYear(), now.getMonth(), now.getDate() + offset).getTime();
    return new Date(now.getFullYear(), now.getMonth() + offset).getTime();
  };
  return Array.from({ length: columns }, (_, index) => {
    const [start, end] = [startOf(index + 1 - columns), startOf(index + 2 - columns)];
    if (by === 'month') return { start, end, title: month(start), tick: shortMonth(start) };
    if (by === 'day') return { start, end, title: day(start), tick: index % every === 0 ? date(start) : '' };
    const hour = new Date(start).getHours();
    const tick = hour === 0 ? date(start) : hour % every === 0 ? clock(start) : '';
    return { start, end, title: `${day(start)}, ${clock(start)}`, tick };
  });
}
