import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { HealthReporter } from '../../src/component/health/reporter.js';
import { parseLaunchFile } from '../../src/launch/yaml/launch-file.js';
import { openBus } from '../support/buses.js';
import { until } from '../support/waiting.js';
import { isAlive, linesIn, SLEEPER, supervise } from './support.js';

const outlooks = ({ states }) => states.flatMap(({ detail }) => /restarting in .*/.exec(detail) ?? []);

test('a watchdog implies restarts', () => {
  const [component] = parseLaunchFile('components: {a: {command: x, watchdog: 30}}', 'robot.yaml').components;
  expect(component).toMatchObject({ watchdog: 30_000, restart: 'on-failure' });
});

test('a component that hangs is ended by its watchdog, frozen or not, and its restarts back off', async () => {
  const ready = { command: 'test -e pids && test ! -e hung' };
  const system = await supervise({
    a: { command: SLEEPER, ready, interval: 50, wait: 300, grace: 50, watchdog: 100 },
  });
  await system.start().catch(() => {});
  const { pid } = await system.reaches('a', 'running');
  process.kill(pid, 'SIGSTOP');
  writeFileSync(join(system.folder, 'hung'), '');
  await until(() => outlooks(system).length >= 2);
  expect(outlooks(system).slice(0, 2)).toEqual(['restarting in 0.25 s', 'restarting in 0.5 s']);
  expect(system.states).toContainEqual(
    expect.objectContaining({
      detail: expect.stringMatching(/^ended by its watchdog \(fails its check\)/),
      restarting: true,
    }),
  );
  expect(isAlive(pid)).toBe(false);
  await system.stop();
  expect(linesIn(system.folder, 'pids').filter(isAlive)).toEqual([]);
});

test('an unwell component is shown so, and restarted only if it has a watchdog', async () => {
  const system = await supervise({
    kept: SLEEPER,
    watched: { command: SLEEPER, watchdog: 100 },
    broken: { command: 'exit 3', auto: false },
  });
  await system.start();
  const bus = await openBus('inprocess:');
  for (const name of ['kept', 'watched']) {
    const reporter = new HealthReporter(name, { info() {}, warn() {} });
    reporter.checks.report('arm', 'Stuck.');
    await reporter.start([bus]);
    onTestFinished(() => reporter.end());
  }
  await until(() => system.status('watched').restarts > 0);
  expect(await system.reaches('kept', 'running', /^Stuck\.$/)).toMatchObject({ failed: true, restarts: 0 });

  await system.stop('watched');
  await system.start('broken').catch(() => {});
  await system.reaches('broken', 'stopped', /status 3/);
  const { problem } = await (await bus.remote('/launch/control')).call('health');
  expect(problem).toMatch(/^broken: exited with status 3\. Its log/);
  await system.stop('broken');
  expect((await (await bus.remote('/launch/control')).call('health')).ok).toBe(true);
});
