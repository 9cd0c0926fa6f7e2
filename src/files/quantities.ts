// Lengths of time and sizes, as people type them.
import { describeValue, InputError } from '../errors.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const SPANS: readonly [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/i, 1000],
  // A capital M may mean months, and taking it for minutes would delete what was to be kept.
  [/^m$/, MINUTE],
  [/^(mins?|minutes?)$/i, MINUTE],
  [/^(h|hrs?|hours?)$/i, HOUR],
  [/^(d|days?)$/i, DAY],
  [/^(w|weeks?)$/i, 7 * DAY],
  [/^(mo|months?)$/i, 31 * DAY],
  [/^(y|years?)$/i, 366 * DAY],
];
const TERM = /(\d{1,9}(?:\.\d{1,9})?) ?([a-z]{1,8}) ?/giy;

const tidy = (text: string): string => text.trim().replace(/\s+/g, ' ');

/** The milliseconds of "90s", "2 hours" or "1h30m", or undefined. Months and years count at their longest. */
export function spanOf(text: string): number | undefined {
  const terms = [...tidy(text).matchAll(TERM)];
  if (terms.length === 0 || terms.map(([term]) => term).join('') !== tidy(text)) return undefined;
  const total = terms.reduce(
    (sum, [, number, unit]) =>
      sum + Number(number) * (SPANS.find(([name]) => name.test(unit))?.[1] ?? Number.NaN),
    0,
  );
  return Number.isNaN(total) ? undefined : total;
}

/** In milliseconds, and above 0. `subject` begins the message. */
export function parseSpan(text: string, subject: string): number {
  const span = spanOf(text);
  if (span) return span;
  throw new InputError(
    `${subject} is ${describeValue(text)}. Give a length of time with its unit, such as 90s, 15m, 12h, 30d, 2w, 6mo or 1y.`,
  );
}

/** The bytes of "500MB", "1.5 G" or "64KiB". Less than 1 kB is taken for a forgotten unit. */
export function parseSize(text: string, subject: string): number {
  const [, number, prefix = '', binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(tidy(text)) ?? [];
  const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
  const bytes = Math.round(Number(number) * (binary ? 1024 : 1000) ** power);
  if (bytes >= 1000 && Number.isSafeInteger(bytes)) return bytes;
  throw new InputError(
    `${subject} is ${describeValue(text)}. Give a size of at least 1kB with its unit, such as 500MB or 1.5GB.`,
  );
}
