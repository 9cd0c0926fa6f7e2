import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { columnsOf } from '../../src/console/page/history/range.js';
import { InputError } from '../../src/errors.js';
import { parseSize, parseSpan } from '../../src/files/quantities.js';
import { localTime, parseTime, periodAround } from '../../src/history/ask/times.js';
import { parseLocation } from '../../src/history/sql/location.js';

const NOW = new Date(2027, 0, 15, 12).getTime();
const times = fc.integer({ min: 1e11, max: 4e12 });

test.for([
  ['2h', new Date(2027, 0, 15, 10)],
  [' 1 Hour 30 min ago', new Date(2027, 0, 15, 10, 30)],
  ['Today', new Date(2027, 0, 15)],
  ['yesterday 8:30', new Date(2027, 0, 14, 8, 30)],
  ['08:30', new Date(2027, 0, 15, 8, 30)],
  ['2026/7/1', new Date(2026, 6, 1)],
  ['2026-07-01T08:00:01.05-03:30', new Date('2026-07-01T11:30:01.050Z')],
])('"%s" is a time', ([text, date]) => expect(parseTime(text, 'It', NOW)).toBe(date.getTime()));

test.for(['', '2', '1M', '01/02/2027', '2027-02-30', '2027-13-01', '25:00', 'z'])('"%s" is no time', (text) =>
  expect(() => parseTime(text, 'It')).toThrow(InputError),
);

test('a printed time reads back, and lies in its hour and day', () => {
  const property = fc.property(times, fc.constantFrom('hour', 'day'), (time, period) => {
    const [start, end] = periodAround(time, period);
    return parseTime(localTime(time), 'It') === time && start <= time && time < end;
  });
  fc.assert(property, { seed: 1 });
});

test.for([
  ['Australia/Lord_Howe', '2024-10-06T12:00+11:00', 30],
  ['Australia/Lord_Howe', '2024-04-07T12:00+10:30', 30],
  ['Pacific/Chatham', '2024-09-29T12:00+13:45', 15],
  ['Europe/Berlin', '2024-10-27T12:00+01:00', 60],
])('in %s the page’s hours before %s are those of the command', ([zone, now, shortest]) => {
  vi.stubEnv('TZ', zone);
  onTestFinished(() => void vi.unstubAllEnvs());
  const columns = columnsOf('day', new Date(now));
  for (const { start, end } of columns) expect(periodAround(start, 'hour')).toEqual([start, end]);
  expect(Math.min(...columns.map(({ start, end }) => end - start)) / 60_000).toBe(shortest);
});

test('sizes and lengths of time need their units', () => {
  expect(['500MB', '1.5 g', '64KiB', '2000'].map((text) => parseSize(text, 'It'))).toEqual([
    5e8, 1.5e9, 65_536, 2000,
  ]);
  expect(['90s', '1h30m', '2 Weeks'].map((text) => parseSpan(text, 'It') / 1000)).toEqual([
    90, 5400, 1_209_600,
  ]);
  for (const text of ['30', '0d', '-1d', '1,5h', '3M'])
    expect(() => parseSpan(text, 'It')).toThrow(InputError);
  for (const text of ['500', '1,5GB', 'MB']) expect(() => parseSize(text, 'It')).toThrow(InputError);
});

test('neither the name of a database nor a refusal shows its password', () => {
  const odd = fc.string({ unit: fc.constantFrom(...'a1:/?#@ %&='), maxLength: 5 });
  const forms = fc.constantFrom(
    'postgres://me:PW@lab/db',
    'postgresql://lab/db?password=PW',
    'mysql://me:PW@lab',
  );
  const property = fc.property(odd, odd, forms, (before, after, form) => {
    fc.pre(!(form.includes('?') && `${before}${after}`.includes('@')));
    try {
      return !parseLocation(form.replace('PW', `${before}sesame${after}`)).name.includes('sesame');
    } catch (error) {
      return error instanceof InputError && !error.message.includes('sesame');
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
