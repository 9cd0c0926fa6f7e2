// Times as people type them, and the hours and days of the local zone. All are milliseconds since the Unix epoch.
import { describeValue, InputError } from '../../errors.js';
import { spanOf } from '../../files/quantities.js';

export type Period = 'hour' | 'day';

const [MINUTE, QUARTER, HOUR, DAY] = [60_000, 900_000, 3_600_000, 86_400_000];
const MOMENT =
  /^(?:(today|yesterday)|(\d{4})[-/](\d\d?)[-/](\d\d?))?(?:(?:^|[t ])(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)? ?(z|utc|[+-]\d\d(?::?\d\d)?)?$/;

/** Minutes east of UTC. */
const offsetAt = (time: number): number => -new Date(time).getTimezoneOffset();

function zoneOffset(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  return (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes));
}

function momentOf(text: string, now: number): number | undefined {
  const [whole, word, year, month, day, hour, minute = 0, second = 0, fraction = 0, zone] =
    MOMENT.exec(text) ?? [];
  if (!whole || !(word || year || hour)) return undefined;
  const today = new Date(
    now + (zone ? zoneOffset(zone) : offsetAt(now)) * MINUTE - (word === 'yesterday' ? DAY : 0),
  );
  const date: [number, number, number] = year
    ? [Number(year), Number(month) - 1, Number(day)]
    : [today.getUTCFullYear(), today.getUTCMonth(), today.getUTCDate()];
  const milliseconds = Number(String(fraction).padEnd(3, '0').slice(0, 3));
  const clock = [Number(hour ?? 0), Number(minute), Number(second), milliseconds] as const;
  if (
    new Date(Date.UTC(...date)).getUTCMonth() !== date[1] ||
    clock[0] > 23 ||
    clock[1] > 59 ||
    clock[2] > 59
  )
    return undefined;
  return zone
    ? Date.UTC(...date, ...clock) - zoneOffset(zone) * MINUTE
    : new Date(...date, ...clock).getTime();
}

/** An age, a date, a time of day or both, which are local unless they name a zone. `subject` begins the message. */
export function parseTime(given: string, subject: string, now = Date.now()): number {
  const text = given.trim().replace(/\s+/g, ' ');
  const age = /^now$/i.test(text) ? 0 : spanOf(text.replace(/^-| ago$/i, ''));
  const time = age === undefined ? momentOf(text.toLowerCase(), now) : now - age;
  if (time !== undefined) return time;
  throw new InputError(
    `${subject} is ${describeValue(given)}. Give an age such as 2h or 7d, today, yesterday, or a date with the year first, as in 2027-01-15 or "2027-01-15 08:30".`,
  );
}

/** The start and end of the hour or day around `time`: local ones, or else `utcOffset` minutes east of UTC. */
export function periodAround(time: number, period: Period, utcOffset?: number): [number, number] {
  if (period === 'day' && utcOffset === undefined) {
    const date = new Date(time);
    const midnight = (days: number): number =>
      new Date(date.getFullYear(), date.getMonth(), date.getDate() + days).getTime();
    return [midnight(0), midnight(1)];
  }
  const length = period === 'hour' ? HOUR : DAY;
  const offset = utcOffset ?? offsetAt(time);
  let start = Math.floor((time + offset * MINUTE) / length) * length - offset * MINUTE;
  let end = start + length;
  // Where clocks change by half an hour, or not on the hour, the change cuts an hour short.
  while (utcOffset === undefined && start + QUARTER <= time && offsetAt(start) !== offset) start += QUARTER;
  while (utcOffset === undefined && end - QUARTER > time && offsetAt(end - 1) !== offset) end -= QUARTER;
  return [start, end];
}

/** As in "2027-01-15T09:00:01.502+01:00". */
export function localTime(time: number): string {
  const offset = offsetAt(time);
  const zone = new Date(Math.abs(offset) * MINUTE).toISOString().slice(11, 16);
  return `${new Date(time + offset * MINUTE).toISOString().slice(0, -1)}${offset < 0 ? '-' : '+'}${zone}`;
}
