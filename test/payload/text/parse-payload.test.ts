import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { FUNDAMENTAL } from '../../../src/payload/fundamental.js';
import { formatValue } from '../../../src/payload/text/format-value.js';
import { parsePayload } from '../../../src/payload/text/parse-payload.js';
import { formatTime, parseTime } from '../../../src/payload/text/time.js';

function read(text) {
  const { wireSchema, bytes } = parsePayload(text);
  const data = FUNDAMENTAL[wireSchema].decode(bytes);
  return [wireSchema, data instanceof Uint8Array ? Uint8Array.from(data) : data];
}

test.each([
  ['', 'void', undefined],
  [' true ', 'bool', true],
  ['False', 'bool', false],
  ['""', 'utf-8-string', ''],
  ['"a \\"b\\" \\\\ (ü)\\n\\u00e9\\ud83c\\udfa4"', 'utf-8-string', 'a "b" \\ (ü)\né🎤'],
  ['+42', 'int64', 42n],
  ['9007199254740993', 'int64', 2n ** 53n + 1n],
  ['-9223372036854775808', 'int64', -(2n ** 63n)],
  ['9223372036854775807', 'int64', 2n ** 63n - 1n],
  ['9223372036854775808', 'uint64', 2n ** 63n],
  ['18446744073709551615', 'uint64', 2n ** 64n - 1n],
  ['-1.5', 'double', -1.5],
  ['.5e1', 'double', 5],
  ['1.5d0', 'double', 1.5],
  ['-inf', 'double', Number.NEGATIVE_INFINITY],
  ['NaN', 'double', Number.NaN],
  ['/a/b', 'scope', '/a/b/'],
  ['int32:-2147483648', 'int32', -(2 ** 31)],
  ['uint32:4294967295', 'uint32', 2 ** 32 - 1],
  ['uint64:7', 'uint64', 7n],
  ['float:0.1', 'float', Math.fround(0.1)],
  ['double:3', 'double', 3],
  ['ascii-string:"a"', 'ascii-string', 'a'],
  ['bytes:00fF', 'bytes', Uint8Array.of(0, 255)],
  ['bytes:"é"', 'bytes', Uint8Array.of(0xc3, 0xa9)],
  ['bytes:', 'bytes', Uint8Array.of()],
])('%s is a payload of schema %s', (text, ...expected) => {
  expect(read(text)).toEqual(expected);
});

test.each([
  ['-', 'utf-8-string', undefined, undefined],
  ['-:binary', 'bytes', undefined, 'binary'],
  ['#P"C:\\data\\a \\"b\\".txt":Latin-1', 'utf-8-string', 'C:\\data\\a "b".txt', 'latin-1'],
  ['ascii-string:#p"f"', 'ascii-string', 'f', undefined],
  ['pb:a.B:-', '.a.B', undefined, undefined],
  ['pb:.a.B:#P"f":binary', '.a.B', 'f', 'binary'],
])('%s names content elsewhere', (text, wireSchema, path, encoding) => {
  expect(parsePayload(text)).toEqual({ form: 'external', wireSchema, path, encoding });
});

test.each([
  ['hello', /column 1.*double quotes/],
  ['"a"b', /column 4.*has ended/],
  ['"a\\"', /closing double quote/],
  ['"a\n b\\q"', /line 2, column 3.*no escape/],
  ['"\\ud800"', /surrogate/],
  ['18446744073709551616', /to 18446744073709551615/],
  ['-9223372036854775809', /from -9223372036854775808/],
  ['int64:9223372036854775808', /to 9223372036854775807/],
  ['uint32:-1', /from 0/],
  ['int32:1.5', /not a value of schema int32/],
  ['1e999', /1\.79e308/],
  ['float:1e39', /32-bit float/],
  ['ascii-string:"ü"', /ASCII/],
  ['bytes:abc', /pairs/],
  ['/a b', /not a scope/],
  ['constructor:1', /one of void, bool/],
  ['int32:-', /cannot come from a file/],
  ['#P""', /name a file/],
  ['#P"f"x', /may follow/],
  ['pb:.a.B', /pb:\.package\.Type/],
  ['pb:.a.B:x', /expected \{fields\}/],
])('%s is refused with its cause', (text, message) => {
  expect(() => parsePayload(text)).toThrow(message);
});

test('every value reads back from the text that shows it', () => {
  const values = {
    'utf-8-string': fc.string({ unit: 'binary' }),
    bytes: fc.uint8Array(),
    int64: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    uint64: fc.bigInt(0n, 2n ** 64n - 1n),
    double: fc.double(),
    float: fc.float(),
  };
  for (const [wireSchema, value] of Object.entries(values)) {
    fc.assert(
      fc.property(value, (data) => {
        const text = formatValue({ wireSchema, data });
        expect(text).not.toMatch(/\p{Cc}/u);
        expect(read(wireSchema === 'bytes' ? text : `${wireSchema}:${text}`)).toEqual([wireSchema, data]);
      }),
    );
  }
});

test('any text is either a payload or an input error', () => {
  const pieces = [
    '"',
    '\\',
    '-',
    ':',
    '#P',
    'pb:',
    '.a',
    '{',
    'int64:',
    'bytes:',
    'float:',
    '9',
    '.',
    'e',
    '/',
    ' ',
    'u',
  ];
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 2 }))), (parts) => {
      try {
        expect(parsePayload(parts.join('')).wireSchema).toBeTruthy();
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

test('times keep their microseconds and honour their zone', () => {
  expect(formatTime(parseTime('2024-05-17T09:30:00.000001+02:00'))).toBe('2024-05-17T07:30:00.000001Z');
  expect(parseTime('1970-01-01 00:01:00,25Z')).toBe(60_250_000n);
  expect(parseTime('2024-05-17')).toBe(BigInt(new Date(2024, 4, 17).getTime()) * 1000n);
  expect(formatTime(2n ** 64n - 1n)).toBe('18446744073709551615');
  for (const text of ['2023-02-29', '2024-13-01', '1960-01-01', '17.5.2024', '2024-05-17T25:00']) {
    expect(() => parseTime(text)).toThrow(/not a time/);
  }
});
