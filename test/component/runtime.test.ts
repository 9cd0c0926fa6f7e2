import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Gaze } from '../../examples/head/messages.mjs';
import { createLog, forTerminal } from '../../src/component/log.js';
import { defineComponent, inputs, testComponent } from '../../src/component-api.js';
import { until } from '../support/waiting.js';

const TEXT = { input: { scope: '/in', type: 'utf-8-string' }, output: { scope: '/out' } };

async function started(definition, options) {
  const tested = await testComponent(defineComponent({ name: 'mine', ...definition }), options);
  onTestFinished(() => tested.stop().catch(() => {}));
  return tested;
}

const warningsOf = ({ logged }) => logged.filter(({ level }) => level === 40).map(({ msg }) => msg);
const dataOf = ({ events }) => events.map(({ data }) => data);

const shouter = {
  ...TEXT,
  start({ input, output }) {
    input.onEvent(async ({ data }, origin) => {
      if (data === 'bad') throw new Error('no such word');
      await setImmediate();
      await output.publish(data.toUpperCase(), origin);
    });
  },
};

test('a result keeps the branch and the time of its event, and names it as its cause', async () => {
  const { bus, call, events } = await started(shouter, { input: '/a', output: 'nats://unused.invalid/b' });
  const id = await (await bus.informer('/a/robot7')).publish('hi', { createTime: 5 });
  await call('drain');
  expect(events).toMatchObject([{ data: 'HI', scope: '/b/robot7/', createTime: 5 }]);
  expect(events[0].causes.map(({ eventId }) => eventId)).toEqual([id.eventId]);
});

test('components under test do not hear each other', async () => {
  const [one, other] = [await started(shouter), await started(shouter)];
  await Promise.all([one.send('a'), other.send('b')]);
  expect([dataOf(one), dataOf(other)]).toEqual([['A'], ['B']]);
});

test('a handler that throws, or a payload of another type, costs one event and a warning with the place', async () => {
  const tested = await started(shouter);
  await tested.send('bad');
  await tested.send(1, { type: 'double' });
  await tested.send('good');
  expect(dataOf(tested)).toEqual(['GOOD']);
  expect(warningsOf(tested)).toEqual([
    expect.stringMatching(/^Skipped an event on \/in\/: no such word \(at .*runtime\.test\.ts:\d+:\d+\)$/),
    'Skipped an event on /in/: It is a double, not a utf-8-string.',
  ]);
});

test('a method that throws answers with the error, and logs the place', async () => {
  const tested = await started({ start: () => ({ methods: { open: async () => JSON.parse('{') } }) });
  await expect(tested.call('open')).rejects.toThrow(/JSON/);
  expect(warningsOf(tested)).toEqual([expect.stringMatching(/^open\(\) failed: .*runtime\.test\.ts:\d+/)]);
  expect(await tested.call('status')).toBe('running');
});

test('a component whose output lies below its input does not hear itself', async () => {
  const tested = await started(shouter, { output: '/in/loud' });
  await tested.send('a');
  await tested.call('drain');
  expect(dataOf(tested)).toEqual(['A']);
});

test('what is published in start, and while the informer opens, keeps its order', async () => {
  const tested = await started({
    output: TEXT.output,
    async start({ output }) {
      for (let count = 0; count < 200; count++) await Promise.race([output.publish(count), undefined]);
    },
  });
  await tested.call('drain');
  expect(dataOf(tested)).toEqual([...Array(200).keys()]);
});

test('drain waits for every input and then for the component, and stop can still publish', async () => {
  const seen = [];
  const { bus, call, stop, events } = await started({
    ...TEXT,
    start({ input, output, addInput }) {
      const slowly = ({ data }) => setImmediate().then(() => seen.push(data));
      input.onEvent(slowly);
      addInput({ scope: '/second' }).onEvent(slowly);
      return { methods: { drain: () => seen.length }, stop: () => output.publish('bye') };
    },
  });
  const second = await bus.informer('/second');
  for (let count = 0; count < 20; count++) await second.publish(count);
  expect(await call('drain')).toBe(20);
  await stop();
  expect(events.map(({ data }) => data)).toEqual(['bye']);
});

test('terminate() aborts the signal, and a component ends with its run', async () => {
  const waits = ({ signal }) => ({
    run: () => new Promise((resolve) => signal.addEventListener('abort', resolve)),
  });
  const [waiting, brief] = [await started({ start: waits }), await started({ start: () => ({ run() {} }) })];
  await waiting.call('terminate');
  await until(() => [waiting, brief].every(({ logged }) => logged.at(-1).msg === 'stopped'));
  await expect(brief.call('status')).rejects.toThrow(/has stopped/);
});

test('a run that fails is followed by stop, and is the failure of the component', async () => {
  const { stop, printed } = await started({
    start: ({ print }) => ({ run: () => Promise.reject(new Error('jammed')), stop: () => print('parked') }),
  });
  await expect(stop()).rejects.toThrow('jammed');
  expect(printed).toEqual(['parked']);
});

const OPTIONS = {
  maxSpeed: { type: 'number', min: 0, max: 2, default: 1 },
  count: { type: 'integer', required: true },
  side: { type: 'string', choices: ['left', 'right'], multiple: true },
  store: { type: 'string', off: 'keep nothing' },
  quiet: { type: 'boolean', conflicts: ['store'] },
};

test('options get their defaults and their types', async () => {
  const valuesFor = async (given) => {
    const values = {};
    await started({ options: OPTIONS, start: ({ options }) => void Object.assign(values, options) }, given);
    return values;
  };
  const common = { name: 'mine', logLevel: 'info' };
  expect(await valuesFor({ count: -3, quiet: true })).toEqual({
    ...common,
    maxSpeed: 1,
    count: -3,
    side: [],
    quiet: true,
  });
  const all = { maxSpeed: 0.5, count: 1, side: ['right', 'left'], store: false };
  expect(await valuesFor(all)).toEqual({ ...common, ...all });
});

test.for([
  [{}, /required option '--count <n>'/],
  [{ count: 1.5 }, /Give a whole number/],
  [{ count: 1, maxSpeed: 3 }, /--max-speed.* 2\./],
  [{ count: 1, side: ['left', 'up'] }, /left, right/],
  [{ count: 1, quiet: true, store: 'a' }, /cannot be used with/],
  [{ count: 1, speed: 1 }, /no option "speed". Use any of: .*maxSpeed/],
  [{ count: 1, name: 'a b' }, /cannot name a component/],
])('the options %j are refused', async ([given, message]) => {
  await expect(started({ options: OPTIONS, start() {} }, given)).rejects.toThrow(message);
});

test.for([
  ['a misspelt key', { inputs: {} }, /unknown key "inputs". Use any of: .*input,/],
  ['no start', { start: undefined }, /needs a function start/],
  ['a scope for a port', { input: '/in' }, /The input is "\/in". Give an object/],
  ['a bad scope', { output: { scope: 'out' } }, /"out" is not a scope/],
  ['an unknown type of option', { options: { a: { type: 'float' } } }, /"a" has the type "float"/],
  ['a default of another type', { options: { a: { type: 'number', default: '1' } } }, /default "1"/],
  ['a flag for a key', { options: { 'max-speed': { type: 'number' } } }, /such as maxLength/],
  [
    'a flag that is taken',
    { input: inputs.sounds, options: { threshold: { type: 'number' } } },
    /--threshold already/,
  ],
  ['a letter that is taken', { ...TEXT, options: { old: { type: 'boolean', short: 'o' } } }, /-o already/],
  ['no handler', TEXT, /Nothing handles the input on \/in\//],
  ['methods that are not under "methods"', { start: () => ({ wave() {} }) }, /unknown key "wave"/],
  ['a status of its own', { start: () => ({ methods: { status() {} } }) }, /has the method status/],
])('a component with %s is refused', async ([, definition, message]) => {
  await expect(started({ start() {}, ...definition })).rejects.toThrow(message);
});

test("a test calls a method with the types that it declares, or that the call's options name", async () => {
  const turn = ({ yaw }) => Gaze.create({ yaw: -yaw });
  const methods = {
    turn: { argumentType: Gaze, resultType: Gaze, handler: turn },
    count: { argumentType: 'int32', handler: (count) => count + 1 },
    home: () => Gaze.create({ yaw: 1 }),
  };
  const { call } = await started({ start: () => ({ methods }) });
  expect(await call('turn', { yaw: 5 })).toMatchObject({ yaw: -5 });
  expect(await call('count', 2)).toBe(3);
  expect(await call('home', undefined, { resultType: Gaze })).toMatchObject({ yaw: 1 });
});

test('a terminal shows the reason that is logged beside a message', () => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const log = createLog('mine', 'info', forTerminal);
  log.error({ err: new Error('no disk') }, 'cannot go on');
  log.error({ error: new Error('no fan') }, 'too hot');
  log.error(new Error('no power'));
  const lines = write.mock.calls.map(([line]) => line.slice(9));
  write.mockRestore();
  expect(lines).toEqual(
    ['cannot go on: no disk', 'too hot: no fan', 'no power'].map((text) => `mine error: ${text}\n`),
  );
});
