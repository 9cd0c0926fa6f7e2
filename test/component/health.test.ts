import { expect, onTestFinished, test, vi } from 'vitest';
import { Checks } from '../../src/component/health/checks.js';
import { InputChecks } from '../../src/component/health/ports.js';
import { Watcher } from '../../src/component/health/watch.js';
import { defineComponent, testComponent, watchHealth } from '../../src/component-api.js';
import { now } from '../../src/event/clock.js';
import { SoundChunk } from '../../src/index.js';
import { collect } from '../support/buses.js';
import { until } from '../support/waiting.js';

async function started(start, definition = {}) {
  const given = {};
  const tested = await testComponent(
    defineComponent({
      name: 'mine',
      ...definition,
      start(component) {
        given.health = component.health;
        return start?.(component);
      },
    }),
  );
  onTestFinished(() => tested.stop().catch(() => {}));
  return { ...tested, ...given };
}

test('a component answers health() unasked, with what its checks find and what it has reported', async () => {
  let volts = 12;
  const { call, health } = await started(({ health: { check, measure } }) => {
    check('battery', () => volts < 11 && 'The battery is low. Charge it.');
    measure('battery_volts', () => volts);
  });
  expect(await call('health')).toMatchObject({ name: 'mine', ok: true, state: 'well', problem: '' });
  volts = 10;
  health.report('arm', 'The arm is stuck. Free it.');
  const unwell = await call('health');
  expect(unwell).toMatchObject({ ok: false, state: 'unwell' });
  expect(unwell.problem).toBe('The arm is stuck. Free it. The battery is low. Charge it.');
  expect(unwell.measures).toContainEqual({ name: 'battery_volts', scope: '', value: 10 });
  volts = 12;
  health.clear('arm');
  expect((await call('health')).ok).toBe(true);
});

test('a change is an event, and a watcher is told of it', async () => {
  const { bus, health } = await started();
  const events = await collect(bus, '/rsb/health/');
  const states = [];
  const watch = await watchHealth(bus, { onChange: ({ components }) => states.push(components[0].state) });
  expect(watch.components).toMatchObject([{ name: 'mine', ok: true }]);
  expect(watch.deaf).toMatch(/No component names sounds/);
  health.report('arm', 'Stuck.');
  await until(() => states.length > 0 && events.length > 0);
  expect(states).toEqual(['unwell']);
  expect(events).toMatchObject([{ scope: '/rsb/health/mine/', data: { ok: false, problem: 'Stuck.' } }]);
});

test('a check that throws or rejects is a problem, and a report can end by itself', async () => {
  const { call, health } = await started(({ health: { check } }) => {
    check('arm', () => JSON.parse('{'));
    check('leg', () => Promise.reject(new Error('no leg')));
  });
  health.report('bump', 'It has hit something.', 1);
  await until(async () => !(await call('health')).problem.includes('hit'));
  expect((await call('health')).problem).toMatch(/^The check "arm" failed: .*"leg" failed: no leg/);
  expect(() => health.report('bump')).toThrow(/A problem must be a text/);
  expect(() => health.measure('Volts!', () => 1)).toThrow(/battery_volts/);
});

test('a problem is one line, and holds no password', async () => {
  const { call, health } = await started();
  health.report('camera', 'Cannot open rtsp://me:hunter2@door/1\n  Check it.');
  expect((await call('health')).problem).toBe('Cannot open rtsp://***@door/1 Check it.');
});

test('audio that lay at the server counts as late, whatever its sender’s clock says and however it is set', () => {
  const health = new Checks();
  const input = new InputChecks(health, { scope: '/in/', type: SoundChunk }, { dropped: 0 });
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => clock.mockRestore());
  const handle = (sent, arrived) => {
    clock.mockReturnValue(1000 * arrived);
    input.begin({ senderId: 'a', sendTime: 1e6 * sent, receiveTime: now(), causes: [] });
    input.end();
    return health.problems().map(({ text }) => /\d+ s behind/.exec(text)[0]);
  };
  const results = [handle(500, 0), handle(501, 1), handle(400, 2), handle(401, 8), handle(409, 11)];
  expect(results).toEqual([[], [], [], ['5 s behind'], []]);
});

test.for([
  ['live audio', 20_000, 1],
  ['a file that is played quickly', -5e6, 0],
])('%s that keeps the process busy gives its due number of problems', ([, age, count]) => {
  const load = vi.spyOn(performance, 'eventLoopUtilization').mockReturnValue({ idle: 0, active: 4000 });
  onTestFinished(() => load.mockRestore());
  const health = new Checks();
  const input = new InputChecks(health, { scope: '/in/', type: SoundChunk }, { dropped: 0 });
  input.begin({ senderId: 'a', createTime: 1e9 - age, sendTime: 1e9, receiveTime: now(), causes: [] });
  input.end();
  expect(health.problems()).toHaveLength(count);
});

test('the silence of a component, and its return, are events that another publishes', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
  const { bus, call } = await started();
  const events = await collect(bus, '/rsb/health/far');
  const far = await new Watcher(bus).start();
  const beat = () => far.beat({ name: 'far', run: 'r', ok: true, state: 'well' });
  beat();
  await until(
    async () => (await call('health')) && (await vi.advanceTimersByTimeAsync(500)) && events.length === 1,
  );
  beat();
  await until(() => events.length === 2);
  expect(events.map(({ data }) => data.state)).toEqual(['silent', 'well']);
});

test('a method health() of its own is served as before', async () => {
  const { call } = await started(() => ({ methods: { health: () => 'fine' } }));
  expect(await call('health')).toBe('fine');
});

test('one bad event is no problem, but a handler that keeps failing is', async () => {
  const fail = () => Promise.reject(new Error('no such word'));
  const { call, send } = await started(({ input }) => input.onEvent(fail), { input: { scope: '/in' } });
  await send('a');
  expect((await call('health')).ok).toBe(true);
  await Promise.all([send('b'), send('c')]);
  expect((await call('health')).problem).toMatch(/skips events on \/in\/.*no such word/);
});

test('a component whose handler hangs on audio is behind, until it goes on', async () => {
  const gate = {};
  const stuck = new Promise((open) => Object.assign(gate, { open }));
  const input = { scope: '/in', type: SoundChunk };
  const { bus, call } = await started(({ input }) => input.onEvent(() => stuck), { input });
  const informer = await bus.informer('/in', { type: SoundChunk });
  for (let count = 0; count < 2; count++) await informer.publish({ data: new Uint8Array(2), sampleCount: 1 });
  const { problem, measures } = await until(() => call('health').then((health) => !health.ok && health));
  expect(problem).toMatch(/does not keep up: it is \d+ s behind on \/in\//);
  expect(measures).toContainEqual({ name: 'queue_events', scope: '/in/', value: 1 });
  gate.open();
  await until(async () => (await call('health')).ok);
});

test.for([
  ['is stopped', (call) => call('terminate'), ['gone']],
  ['comes to its own end', (_call, finish) => finish(), []],
])(
  'a component that %s is missed accordingly, also by a watcher that comes later',
  async ([, end, states]) => {
    const work = {};
    const run = () => new Promise((finish) => Object.assign(work, { finish }));
    const { bus, call } = await started(({ signal }) => {
      signal.addEventListener('abort', () => work.finish());
      return { run };
    });
    const witness = await watchHealth(bus);
    await end(call, work.finish)?.catch(() => {});
    await until(() => witness.components.every(({ ok }) => !ok));
    expect(witness.components.map(({ state }) => state)).toEqual(states);
    if (states.length > 0) expect((await watchHealth(bus)).components).toMatchObject([{ state: 'gone' }]);
  },
);
