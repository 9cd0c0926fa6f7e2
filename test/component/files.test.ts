// The files lie where no copy of the package can be found, as beside a global installation.
import { expect, test } from 'vitest';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { rsb } from '../support/processes.js';

const component = (body) =>
  `import { defineComponent } from 'rsb-node/component';\nexport default defineComponent({ name: 'mine',\n${body} });`;

async function run(source, ...args) {
  const cwd = scratchFolder({ 'mine.mjs': source });
  return rsb(['run', './mine.mjs', ...args], { cwd, env: (await serverBus()).env });
}

test.for([
  ['exports no component', 'export const a = 1;', [], /^rsb: \.\/mine.mjs exports no component/],
  ['has a syntax error', 'let a;\nlet b = ;', [], /^rsb: Cannot load mine.mjs:2: Unexpected token/],
  [
    'is declared wrongly',
    component('begin() {}'),
    [],
    /^rsb: Cannot load mine.mjs:2:\d+: .*unknown key "begin"/,
  ],
  ['throws in start', component('start() { null.a; }'), [], /^rsb: Cannot read .* \(at mine.mjs:3:\d+\)\n$/],
  ['gets an unknown option', component('start() {}'), ['--nome', 'a'], /unknown option '--nome'\n.*--name/],
])('a file that %s gives a plain error', async ([, source, args, message]) => {
  const { code, stderr } = await run(source, ...args);
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('TypeScript runs as it is, with its enums and imports, and its errors name their own lines', async () => {
  const cwd = scratchFolder({
    'package.json': '{ "type": "commonjs" }',
    'side.ts': 'export enum Side { Left, Right }',
    'broken.mts': 'let a: number;\nlet b: = 1;',
    'mine.ts': `import { defineComponent, OptionSpec } from 'rsb-node/component';
      import { Side } from './side.js';
      import * as again from './side';
      const speed = { type: 'number', default: 2 } as const satisfies OptionSpec;
      export default defineComponent({ name: 'mine', options: { speed }, start({ print, options }): void {
        print([Side[1], again.Side === Side, options.speed].join());
        throw new Error('no legs');
      } });`,
  });
  const [mine, broken] = await Promise.all(
    ['./mine.ts', 'broken.mts'].map((file) => rsb(['run', file], { cwd })),
  );
  expect([mine.stdout, mine.stderr, broken.stderr]).toEqual([
    'Right,true,2\n',
    expect.stringMatching(/^rsb: no legs \(at mine.ts:7:\d+\)\n$/),
    'rsb: Cannot load broken.mts:2: Unexpected token\n',
  ]);
});

test("an error in a component's own timer stops it cleanly, although another timer is left running", async () => {
  const { code, stdout, stderr } = await run(
    component(`start: ({ print }) => ({ stop: () => print('parked'), run() {
      setInterval(() => {}, 100);
      return new Promise((resolve) => setTimeout(() => [setTimeout(resolve), null.a]));
    } })`),
  );
  expect([code, stdout]).toEqual([1, 'parked\n']);
  expect(stderr).toMatch(/^rsb: Cannot read .* \(at mine.mjs:5:\d+\)$/m);
});
