import { expect, onTestFinished, test } from 'vitest';
import detector from '../../components/detector.js';
import { runComponent } from '../../src/component/runtime.js';
import { settingsFrom } from '../../src/component/settings.js';
import { defineComponent, testComponent } from '../../src/component-api.js';
import { sceneOf } from '../components/support.js';
import { collect, serverBus } from '../support/buses.js';
import { jsonLines, rsb } from '../support/processes.js';
import { until } from '../support/waiting.js';

const OPTIONS = {
  maxSpeed: { type: 'number', min: 0, max: 2, default: 1, help: 'how fast', adjustable: true },
  gear: { type: 'integer', required: true, adjustable: true },
  side: { type: 'string', choices: ['left', 'right'], multiple: true, adjustable: true },
  store: { type: 'string', off: 'store nothing', adjustable: true },
  quiet: { type: 'boolean', conflicts: ['store'], adjustable: true },
  port: { type: 'string' },
};

async function wheels(start = (_) => {}) {
  const held = {};
  const definition = defineComponent({
    name: 'wheels',
    options: OPTIONS,
    start: (component) => start(Object.assign(held, component)),
  });
  const tested = await testComponent(definition, { gear: 1 });
  onTestFinished(tested.stop);
  const changes = await collect(tested.bus, '/rsb/parameters/wheels');
  return { ...tested, ...held, changes, set: (text) => tested.call('setParameter', text) };
}

test.for([
  ['max-speed=0.5', 'maxSpeed', 0.5],
  ['maxSpeed=0', 'maxSpeed', 0],
  ['gear=-1', 'gear', -1],
  ['side=left', 'side', ['left']],
  ['side=["right", "left"]', 'side', ['right', 'left']],
  ['store=a=b', 'store', 'a=b'],
  ['store=false', 'store', false],
  ['quiet=on', 'quiet', true],
])('%s changes the option, and is one event however often it is set', async ([text, key, value]) => {
  const { set, options, changes } = await wheels();
  const answer = await set(text);
  await set(text);
  expect(options[key]).toEqual(value);
  const last = await set('log-level=warn');
  await until(() => changes.length > 1);
  expect(changes.map(({ data }) => data)).toEqual([answer, last]);
});

test('what the command line refuses is refused, and changes nothing', async () => {
  const { set, options, changes } = await wheels();
  await set('store=disk');
  await until(() => changes.length > 0);
  const before = structuredClone(options);
  for (const [text, message] of [
    ['max-speed=3', /max-speed must be a number from 0 to 2, not "3"/],
    ['max-speed=0,5', /must be a number/],
    ['gear=1.5', /must be a whole number/],
    ['gear=', /gear is required/],
    ['side=["left", "up"]', /one of left, right, not "up"/],
    ['side=[left', /a list in JSON/],
    ['quiet=perhaps', /true or false/],
    ['quiet=true', /quiet cannot be set while store is/],
    ['port=a', /takes --port only when it starts/],
    ['speed=1', /no parameter "speed". Use one of: max-speed, gear, side, store, quiet, log-level\./],
    ['gear', /Give a name and a value/],
  ])
    await expect(set(text), text).rejects.toThrow(message);
  expect([options, changes.length]).toEqual([before, 1]);
});

test('a change that a handler refuses is taken back, also from the handlers before it', async () => {
  const told = [];
  const { set, adjust, options, changes } = await wheels(({ onAdjust, options }) => {
    onAdjust((key, value) => told.push([key, value]));
    onAdjust(async () => options.gear > 3 && Promise.reject(new Error('there is no such gear')));
  });
  await expect(set('gear=4')).rejects.toThrow('there is no such gear');
  await adjust('maxSpeed', 2);
  await set('max-speed=');
  expect(told.map(String)).toEqual(['gear,4', 'gear,1', 'maxSpeed,2', 'maxSpeed,1']);
  await until(() => changes.length > 1);
  expect([options.gear, changes.map(({ data }) => data.value)]).toEqual([1, ['2', '1']]);
});

test('the level of the log is a parameter, and a method that has the name of ours stays its own', async () => {
  const { set, call, log, logged } = await wheels(() => ({ methods: { parameters: () => 'mine' } }));
  log.debug('unseen');
  await set('log-level=debug');
  log.debug('seen');
  expect(logged.filter(({ level }) => level === 20).map(({ msg }) => msg)).toEqual(['seen']);
  expect(await call('parameters')).toBe('mine');
});

test("the detector's settings take effect while it runs", async () => {
  const { hear, call, events, stop } = await testComponent(detector);
  onTestFinished(stop);
  const soundsWith = async (setting) => {
    await call('setParameter', setting);
    const before = events.length;
    await hear(sceneOf('knock', 'whistle'));
    return events.length - before;
  };
  expect([await soundsWith('hang-over=10'), await soundsWith('hang-over=')]).toEqual([1, 2]);
  expect((await call('parameters')).parameters[0]).toMatchObject({ name: 'threshold', value: '3.5' });
});

test('rsb param lists, sets and reads', async () => {
  const bus = await serverBus();
  const definition = defineComponent({ name: 'wheels', options: OPTIONS, start() {} });
  const stop = new AbortController();
  const ready = [];
  const ended = runComponent(
    definition,
    settingsFrom(definition, { gear: 1, bus: bus.uri, logLevel: 'off' }),
    {
      signal: stop.signal,
      print() {},
      onReady: () => ready.push(true),
    },
  );
  onTestFinished(() => {
    stop.abort();
    return ended;
  });
  await until(() => ready.length > 0);
  const param = (...args) => rsb(['param', '-t', '60', ...args], { env: bus.env });
  const [listed, side, gear, refused] = await Promise.all([
    param('wheels'),
    param('wheels', 'side', 'left', 'right', '--json'),
    param(bus.uri.replace('?', '/wheels?'), 'gear', '-2'),
    param('wheels', 'max-speed', '9'),
  ]);
  expect(listed.stdout).toMatch(/^max-speed +1 +how fast$/m);
  expect(jsonLines(side.stdout)).toMatchObject([{ name: 'side', value: ['left', 'right'] }]);
  expect(refused).toMatchObject({
    code: 1,
    stderr: 'rsb: max-speed must be a number from 0 to 2, not "9".\n',
  });
  expect([gear.stdout, (await param('/wheels/control', 'gear')).stdout]).toEqual(['-2\n', '-2\n']);
});
