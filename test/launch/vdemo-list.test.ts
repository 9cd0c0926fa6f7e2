import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { quote } from '../../src/launch/hosts/host.js';
import { parseComponentList } from '../../src/launch/vdemo/list.js';
import { splitWords } from '../../src/launch/vdemo/shell-words.js';
import { locateDaemons, spreadConfiguration } from '../../src/launch/vdemo/spread.js';

const parse = (list) => parseComponentList(list, 'demo.sh');

test('every option of an entry is read, in a list as people lay it out', () => {
  const { entries, warnings } = parse(`
    first tab:
    core,   robot ,\t-w 0 -W 1.5 -l -x -n -g Ears -g all_ears -L 3 -d -1 -t main -Q -R :

    plain,,:
    other:
    core, me@localhost, -r -w -1 -v A="p q" -v URI=spread\\:/x -- one 'two words':
  `);
  expect(warnings).toEqual([]);
  expect(entries).toMatchObject([
    {
      ...{ index: 1, script: 'core', title: 'main', destination: 'robot', tab: 'first tab', display: true },
      settings: {
        wait: Infinity,
        delay: 1500,
        log: true,
        auto: false,
        groups: ['ears', 'all_ears'],
        level: 3,
        quit: true,
        restart: 'always',
      },
    },
    { title: 'plain', destination: '', tab: 'first tab' },
    {
      ...{
        index: 4,
        tab: 'other',
        destination: 'me@localhost',
        settings: { restart: 'ask', wait: Infinity },
      },
      variables: [{ text: 'A=p q' }, { text: 'URI=spread:/x' }],
      args: [{ text: 'one' }, { text: 'two words' }],
    },
  ]);
});

test.for([
  ['a,h,-v U=spread:/x -L 2:', /colon cuts its options short, and "\/x -L 2" becomes a tab/],
  ['a,h,-L 1 -v U=socket://robot:55555:\nb,h,:', /colon cuts/],
  ['a,h,-t x:y -L 2', /colon cuts/],
  ['a,h,-c 5 -l', /-c is obsolete/],
  ['a,localhost,:a,,-l', /title is taken on that host/],
  ['a,h,-v X=$(date)', /commands in it are not run/],
])('%j gets one warning', ([list, warning]) => {
  expect(parse(list).warnings).toEqual([expect.stringMatching(warning)]);
});

test('a real tab after a value gets no warning', () => {
  expect(parse('a,h,-v A=1:\ntab:b,h,-L 1:next:c,h,-v A=1:d,h,:').warnings).toEqual([]);
});

test.for([
  ['a,h', /2 fields/],
  ['a,h,-v A=1,2', /4 fields.*\\,/],
  ['a,h,-z', /no option "-z"/],
  ['a,h,-L x', /-L needs a whole number/],
  ['a,h,-w', /-w needs a value/],
  ['a,h,-v 1=2', /-v needs NAME=VALUE/],
  ['a,h,-v U="socket:/x"', /never closed. If a colon/],
  ['# a remark\na,h,', /no comments/],
  ['a,-oProxyCommand=x,', /not a host/],
])('%j is refused', ([list, message]) => {
  expect(() => parse(list)).toThrow(message);
});

test('any list gives entries or an error that names the entry', () => {
  const piece = fc.constantFrom(...':,\\"\' \n$~='.split(''), 'a', 'a,h,', '-v A=', '-L', '--', '1');
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      try {
        parse(pieces.join(''));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).toMatch(/^demo.sh: the entry/);
      }
    }),
  );
});

const evaluated = (words) =>
  execFileSync('bash', ['-c', `printf '%s\\0' ${words.map(({ shell }) => shell).join(' ')}`], {
    env: { PATH: process.env.PATH, HOME: '/home', V: 'a  b' },
    encoding: 'utf8',
  })
    .split('\0')
    .slice(0, -1);

test('in a value, variables and ~ expand on the host, and nothing else does', () => {
  expect(evaluated(splitWords(`A=~/x $V "\${V}c" '$V' \\$V $(id) \`id\` a;b * ""`))).toEqual([
    'A=/home/x',
    'a  b',
    'a  bc',
    '$V',
    '$V',
    '$(id)',
    '`id`',
    'a;b',
    '*',
    '',
  ]);
  const texts = fc.sample(fc.string(), 200);
  expect(evaluated(splitWords(texts.map(quote).join(' ')))).toEqual(texts);
});

test('Spread daemons are grouped into segments by their first three octets', async () => {
  const daemons = [
    { name: 'a', address: '192.0.2.5' },
    { name: 'b', address: '198.51.100.7' },
    { name: 'c', address: '192.0.2.9' },
  ];
  expect(spreadConfiguration(daemons, '4803')).toBe(
    'Spread_Segment 225.0.2.5:4803 {\n\ta\t192.0.2.5\n\tc\t192.0.2.9\n}\n\n' +
      'Spread_Segment 225.51.100.7:4803 {\n\tb\t198.51.100.7\n}\n\nSocketPortReuse = ON\n',
  );
  expect(await locateDaemons(['', 'me@localhost'], expect.unreachable)).toEqual([
    { name: 'localhost', address: '127.0.0.1' },
  ]);
});
