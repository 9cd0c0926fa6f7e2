import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { watchHealth } from '../../src/component-api.js';
import { SoundEvent } from '../../src/index.js';
import { openBus, serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { jsonLines, PROJECT, rsb, start, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { serveWeb } from './serve-web.js';
import { startWeb } from './support.js';

const ODD_LABEL = 'a"} 1\nrsb_well\\ 鍵';
const ARM = `export default {
  name: 'arm',
  start({ health }) {
    health.measure('moves_total', () => 7);
    health.measure('well', () => 5);
    return { methods: { jam: () => health.report('joint', 'It is stuck.\\u001b[2J Free it.') } };
  },
};`;

const example = (name) => readFileSync(join(PROJECT, 'examples/prometheus', name), 'utf8');

test('the command, the doctor, /health and /metrics follow a component from its start to its death', async () => {
  const bus = await serverBus();
  const web = await serveWeb(bus);
  const status = async (query = '') => (await fetch(`${web.url}health${query}`)).status;
  const metrics = async () => (await fetch(`${web.url}metrics`)).text();
  const health = (...args) => rsb(['health', bus.uri, ...args]);
  const cwd = scratchFolder({ 'arm.mjs': ARM });
  const run = () => startRsb(['run', './arm.mjs'], { cwd, env: bus.env });

  const [empty, emptyStatus] = await Promise.all([health('--json'), status()]);
  expect([empty.code, emptyStatus]).toEqual([1, 503]);
  expect(jsonLines(empty.stdout)).toMatchObject([
    { name: 'bus', ok: false, problem: expect.stringMatching(/No component/) },
  ]);

  const arm = run();
  await arm.printed(/running/);
  await until(async () => (await status()) === 200);
  expect(await health()).toMatchObject({ code: 0, stdout: 'arm  well\n' });
  expect(await status('?expect=arm,leg')).toBe(503);
  expect(await metrics()).toMatch(/^rsb_well 1$.*^rsb_moves_total{component="arm",scope=""} 7$/ms);

  await (await bus.remote('/arm/control')).call('jam');
  const doctor = await rsb(['doctor', '--seconds', '0.5', '-i', bus.uri], { env: { PATH: cwd } });
  expect(doctor.stdout).toMatch(/Problem: arm: It is stuck\.\P{Cc}*Free it/u);
  expect([doctor.code, await status()]).toEqual([1, 503]);

  await arm.stop('SIGKILL');
  const killed = await health('--expect', 'leg');
  expect(killed.stdout).toMatch(/^arm +gone .*killed.*--forget arm.*\nleg +absent /);
  expect(killed.code).toBe(1);
  await until(async () => /^rsb_component_well{component="arm"} 0$/m.test(await metrics()));

  const again = run();
  await until(async () => /^rsb_component_restarts_total{component="arm"} 1$/m.test(await metrics()));
  expect(await status()).toBe(200);
  await again.stop();
  expect((await health('--forget', 'arm')).stdout).toMatch(/^bus +absent/);
  await until(async () => !(await metrics()).includes('rsb_component_well{'));
});

test('a real Prometheus reads any label as text, in a bounded number of series, and runs the example rules', async (context) => {
  const [prometheus, promtool] = ['prometheus', 'promtool'].map((name) => needProgram(context, name));
  const [bus, port] = await Promise.all([serverBus(), freePort()]);
  const web = await startWeb(bus, ['--token', 'to-act', '--watch-token', 'to-watch']);
  const cwd = scratchFolder({
    'alerts.yml': example('alerts.yml'),
    'watch-token.txt': 'to-watch',
    'prometheus.yml': example('prometheus.yml')
      .replace('localhost:4444', `127.0.0.1:${web.port}`)
      .replace('# authorization', 'authorization')
      .replaceAll('15s', '1s'),
  });
  start(
    prometheus,
    ['--config.file=prometheus.yml', '--storage.tsdb.path=data', `--web.listen-address=127.0.0.1:${port}`],
    { cwd },
  );
  const sounds = await bus.informer('/nao/audition/soundevent', { type: SoundEvent });
  const names = [ODD_LABEL, ODD_LABEL, ...Array.from({ length: 500 }, (_, index) => `sound ${index}`)];
  for (const name of names)
    await sounds.publish({ name, duration: 1 }, { createTime: 1000 * Date.now() - 4e6 });

  const query = (text) =>
    fetch(`http://127.0.0.1:${port}/api/v1/query?query=${encodeURIComponent(text)}`)
      .then(async (answer) => (await answer.json()).data.result)
      .catch(() => []);
  await until(
    async () => (await query('ALERTS{alertname="RobotDeaf"} and on() sum(rsb_sounds_total) == 502')).length,
    undefined,
    60_000,
  );
  const counts = new Map(
    (await query('rsb_sounds_total')).map(({ metric, value }) => [metric.label, value[1]]),
  );
  expect([counts.size, counts.get(ODD_LABEL), counts.get('(other)')]).toEqual([201, '2', '301']);
  expect(await query('rsb_name_delay_seconds_bucket{le="2"} > 0')).toEqual([]);
  expect(await query('rsb_name_delay_seconds_count{stage="final"} == 502')).toHaveLength(1);

  expect((await fetch(`${web.url}metrics`)).status).toBe(401);
  const input = await (
    await fetch(`${web.url}metrics`, { headers: { Authorization: 'Bearer to-watch' } })
  ).text();
  expect(await start(promtool, ['check', 'metrics'], { input }).exited).toMatchObject({
    code: 0,
    stderr: '',
  });
});

test('a killed component that was the server is missed by the one that takes over, until it is back', async () => {
  const uri = `socket://127.0.0.1:${await freePort()}`;
  const cwd = scratchFolder({ 'arm.mjs': ARM });
  const server = startRsb(['run', './arm.mjs', '--bus', uri], { cwd });
  await server.printed(/running/);
  const watch = await watchHealth(await openBus(uri));
  await server.stop('SIGKILL');
  expect((await rsb(['health', uri])).stdout).toMatch(/^arm +gone /);
  startRsb(['run', './arm.mjs', '--bus', uri], { cwd });
  await until(() => watch.components.map(({ state }) => state).join() === 'well');
});
