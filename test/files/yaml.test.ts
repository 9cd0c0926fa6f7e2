import { expect, test } from 'vitest';
import { parseYaml } from '../../src/files/yaml.js';
import { parseLaunchFile } from '../../src/launch/yaml/launch-file.js';

const list = (item, count) => `[${Array(count).fill(item).join(',')}]`;
const tower = Array.from({ length: 9 }, (_, n) => `x-${n + 1}: &n${n + 1} ${list(`*n${n}`, 9)}`).join('\n');

test.each([
  ['many aliases', `a: &a x\nb: ${list('*a', 10_001)}`, /^f:2: There are more than 10000 aliases/],
  ['aliases of aliases', `x-0: &n0 ha\n${tower}`, /^f:\d+: Written out, its aliases make the file too large/],
  ['aliases of a long text', `a: &a ${'x'.repeat(100_000)}\nb: ${list('*a', 200)}`, /^f:2: Written out/],
  ['an alias inside its anchor', 'a: 1\nb: &b [*b]', /^f:2: \*b is inside its own anchor/],
  ['an alias before its anchor', 'a: *b\nb: &b 1', /^f:1: There is no anchor &b above/],
  ['deep brackets', '['.repeat(100_000), /^f:1: Values are nested more than 100 deep/],
  ['deep lists', `${'- '.repeat(200)}x`, /^f:1: Values are nested more than 100 deep/],
  ['lists too deep to parse', `${'- '.repeat(10_000)}x`, /^f:1: Values are nested more than 100 deep/],
  ['keys in keys', `${'? '.repeat(90)}x`, /^f:1: A key must be a single value/],
])('a file with %s is refused', (_, text, message) => {
  expect(() => parseYaml(text, 'f')).toThrow(message);
});

test('an alias means the last anchor of its name above it', () => {
  const { document } = parseYaml('a: &x 1\nb: *x\nc: &x [2]\nd: *x', 'f');
  expect(document.toJS()).toEqual({ a: 1, b: 1, c: [2], d: [2] });
});

test('a launch file may have as many aliases as the limit allows', () => {
  const text = `x-a: &a word\ncomponents:\n  echo: ${list('*a', 10_000)}`;
  expect(parseLaunchFile(text, 'f').components[0].command).toEqual(Array(10_000).fill('word'));
});

test('variables cannot inflate a launch file either', () => {
  const text = `variables:\n  BIG: ${'x'.repeat(60_000)}\ncomponents:\n  echo: ${list(`"\${BIG}"`, 300)}`;
  expect(() => parseLaunchFile(text, 'f')).toThrow(/^f:4: The variables make the file grow/);
});
