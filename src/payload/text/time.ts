// Timestamps, which count microseconds since the Unix epoch, as ISO 8601.
import { InputError } from '../../errors.js';

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:[.,](\d{1,6}))?\s?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;
const LAST_SHOWN = BigInt(Date.UTC(10_000, 0)) * 1000n;

/** In UTC, to the microsecond. A number that is no date from 1970 to 9999 stays a number. */
export function formatTime(microseconds: number | bigint): string {
  const exact = BigInt(microseconds);
  if (exact < 0n || exact >= LAST_SHOWN) return String(exact);
  const fraction = String(exact % 1000n).padStart(3, '0');
  return new Date(Number(exact / 1000n)).toISOString().replace('Z', `${fraction}Z`);
}

/** A time without a zone is local time. */
export function parseTime(text: string): bigint {
  const [, day, minute = '00:00', second = ':00', fraction = '', zone = ''] = ISO.exec(text.trim()) ?? [];
  const offset = zone
    .toUpperCase()
    .replace(/^([+-]\d\d):?(\d\d)?$/, (_, hours, minutes = '00') => `${hours}:${minutes}`);
  const milliseconds = Date.parse(`${day}T${minute}${second}${offset}`);
  // Date takes 30 February for a day in March.
  if (milliseconds >= 0 && new Date(day).toISOString().startsWith(day)) {
    return BigInt(milliseconds) * 1000n + BigInt(fraction.padEnd(6, '0'));
  }
  throw new InputError(`"${text}" is not a time from 1970 on. Write it like 2024-05-17T09:30:00.250000Z.`);
}
