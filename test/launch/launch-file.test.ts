// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the variables of launch files
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { InputError } from '../../src/errors.js';
import { loadPlan } from '../../src/launch/load.js';
import { parseLaunchFile } from '../../src/launch/yaml/launch-file.js';
import { scratchFolder } from '../support/folders.js';
import { PROJECT } from '../support/processes.js';

const parse = (text, given) => parseLaunchFile(text, 'a.yaml', given);
const FIXTURE = join(PROJECT, 'test/fixtures/launch-1.yaml');

test('a launch file of version 1 reads as it always has', async () => {
  const plan = await loadPlan(FIXTURE);
  expect(plan).toMatchObject({
    bus: 'socket://localhost:4000',
    env: { LANG: 'C', robot_model: 'büro.model' },
  });
  expect(plan.components).toMatchObject([
    { name: 'bus', command: 'rsb server', servesBus: true, level: 0, restart: 'never', wait: 30_000 },
    { name: 'train', command: ['train', '010', '1.10', 'büro.model'], ready: 'exit', wait: Infinity },
    {
      name: 'ears',
      ready: { status: '/ears/control/' },
      restart: 'on-failure',
      level: 1,
      groups: ['hearing'],
    },
    {
      ...{ name: 'camera', host: 'nao@robot', cwd: '/opt', env: { FPS: '30' }, tab: 'Eyes', level: -1 },
      ...{
        ready: { port: 8080 },
        wait: Infinity,
        delay: 500,
        interval: 10_000,
        grace: 1500,
        restart: 'on-failure',
      },
      ...{ stop: 'camera --park', afterStop: ['sync'], auto: false, quit: true, log: true, servesBus: false },
    },
  ]);
});

test('a byte-order mark, UTF-16 and CRLF make no difference', async () => {
  const text = '\ufeffcomponents:\r\n  a: |\r\n    echo ü\r\n    ls\r\n';
  const folder = scratchFolder({ 'a.yaml': text, 'b.YML': Buffer.from(text, 'utf16le'), plain: text });
  for (const name of ['a.yaml', 'b.YML', 'plain']) {
    expect((await loadPlan(join(folder, name))).components[0].command).toBe('echo ü\nls\n');
  }
});

test('given values beat the environment, which beats defaults, and values are not expanded again', () => {
  vi.stubEnv('b', 'environment').stubEnv('c', 'environment');
  const text =
    'variables: {a: default, b: default, c: default, d: "${a}!"}\ncomponents:\n  x: ["${a}", "${b}", "${c}", "${d}", "${e:-fallback}", "$${a}"]';
  const { command } = parse(text, { c: '${a}' }).components[0];
  vi.unstubAllEnvs();
  expect(command).toEqual(['default', 'environment', '${a}', 'default!', 'fallback', '${a}']);
  expect(() => parse(text, { z: '1' })).toThrow('no variable "z". Its variables are: a, b, c, d');
});

test('in shell text only bare declared variables are quoted', () => {
  const script = `a \${v} $v/x "\${v}" '\${v}' \\$v $other $(( $v + 1 ))`;
  expect(parse(`variables: {v: 1}\ncomponents:\n  x: ${script}`).components[0].command).toBe(
    `a "\${v}" "$v"/x "\${v}" '\${v}' \\$v $other $(( $v + 1 ))`,
  );
});

test.for([
  ['', /:1: Name at least one component/],
  ['components: {}', /:1: Name at least one component/],
  ['- a', /:1: The file must be a map/],
  ['version: 2', /:1: .*version 1 only/],
  ['components:\n  a: x\n\n  a: y', /:4: "a" is given twice/],
  ['components:\n  a:\n    comand: x', /:3: "a" has no setting "comand". Use one of: command/],
  ['components:\n  a:\n    level: 1', /:2: "a" needs a "command"/],
  ['components:\n  a:', /:2: "a" is empty/],
  ['components:\n  a:\n\tcommand: x', /:3: Tabs are not allowed/],
  ['components:\n  ../a: x', /:2: "..\/a" cannot be a name/],
  ['components:\n  ALL: x', /:2: "ALL" cannot be a name/],
  ['components:\n  a: [x, ${y}]', /:2: .*put a variable in quotes/],
  ['components:\n  a: ["${nope}"]', /:2: There is no variable "nope"/],
  ['variables:\n  needed:\ncomponents: {a: x}', /:2: .*--set needed=VALUE/],
  ['components:\n  a:\n    command: x\n    wait: 1,5', /:4: "wait" must be seconds/],
  ['components:\n  a:\n    command: x\n    wait: 86401', /:4: "wait" must be seconds/],
  ['components:\n  a:\n    command: x\n    ready: {port: 65536}', /:4: "port" must be a whole number/],
  ['components:\n  a:\n    command: x\n    ready: soon', /:4: "ready" must be one of/],
  ['components:\n  a:\n    command: x\n    host: -oProxyCommand=x', /:4: .*is not a host/],
  ['components:\n  a:\n    command: x\n    env: {"A B": 1}', /:4: "A B" cannot name a variable/],
  ['variables:\n  a:\u00a0b', /:1: .*no-break space follows a colon/],
  ['components:\n  a: &a\n    <<: *a', /:3: \*a is inside its own anchor/],
  ['components:\n  a: echo b: c', /:2: .*Put a value that holds/],
  ['bus:\u00a0x\ncomponents: {a: x}', /:1: .*no-break space/],
  ['components:\n  a: *b', /:2: There is no anchor/],
  ['components: {a: x}\nbus: robot:4000', /:2: .*socket:\/\/robot:4000/],
])('%j is refused with its line', ([text, message]) => {
  expect(() => parse(text)).toThrow(message);
});

test('a no-break space in a command gets a warning, and the case of a keyword does not matter', () => {
  const plan = parse('components:\n  a:\n    command: rsb\u00a0server\n    ready: Exit');
  expect(plan.warnings).toEqual([expect.stringMatching(/^a.yaml:3: a no-break space/)]);
  expect(plan.components[0].ready).toBe('exit');
});

test('a thousand components are allowed, and no more', () => {
  const file = (count) => `components:\n${Array.from({ length: count }, (_, n) => `  c${n}: x\n`).join('')}`;
  expect(parse(file(1000)).components).toHaveLength(1000);
  expect(() => parse(file(1001))).toThrow('more than 1000 components');
});

test('any jumble of YAML gives a plan or an error with a line', () => {
  const pieces = [
    'components:',
    '\n',
    '\n  ',
    '\n    ',
    'a:',
    ' x',
    'command:',
    'ready:',
    'env:',
    '<<:',
    ' &k',
    ' *k',
    ' [',
    ']',
    ' {',
    '}',
    ' -',
    ' ?',
    ' "',
    ' ${',
    ' !!int',
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 14 }), (parts) => {
      try {
        parse(`components:\n  a:${parts.join('')}`);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).toMatch(/^a\.yaml:\d+: /);
      }
    }),
  );
});
