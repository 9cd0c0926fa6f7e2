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
