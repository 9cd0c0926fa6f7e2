import { expect, onTestFinished, test } from 'vitest';
import { defineComponent, testComponent, watchHealth } from '../../src/component-api.js';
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
