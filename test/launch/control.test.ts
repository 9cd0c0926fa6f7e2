import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { collect, openBus, serverBus } from '../support/buses.js';
import { freePort } from '../support/ports.js';

import { until } from '../support/waiting.js';
import { SLEEPER, site, supervise } from './support.js';

async function joinWhenThere(uri) {
  const bus = await until(() => openBus(uri).catch(() => undefined));
  const launcher = await bus.remote('/launch/control');
  const reachable = () =>
    until(() => launcher.call('status', undefined, { timeout: 500 }).catch(() => false));
  await reachable();
  return Object.assign(launcher, { reachable });
}

test('rsb call starts a component of a plain launch file with no other process about', async () => {
  const { launch, run } = await site({
    'robot.yaml': `components:\n  detector: {command: "${SLEEPER}", auto: false}`,
  });
  await launch(['robot.yaml']).printed(/control at/);
  const { code, stdout } = await run(['call', '-t', '30', 'socket:/launch/control/start("detector")']);
  expect(stdout).toMatch(/name: "detector"\s+state: "(running|starting)"/);
  expect(code).toBe(0);
});

test('the methods control, list and show logs, and each change is published', async () => {
  const bus = await serverBus();
  const events = await collect(bus, '/launch/state');
  const system = await supervise(
    {
      a: {
        command: 'echo one; printf "50%%\\r\\033[32mtwo\\n"; exec sleep 300',
        tab: 'Ears',
        groups: ['g'],
        level: 2,
      },
      bad: { command: 'echo no device; exit 2', ready: 'exit' },
    },
    { plan: { bus: bus.uri } },
  );
  await until(() => events.length >= 2);
  const launcher = await bus.remote('/launch/control');
  await launcher.call('start', 'g');
  const { pid } = await system.reaches('a', 'running');
  await until(() => events.at(-1).data.state === 'running');
  const late = await collect(bus, '/launch/state', { retained: true });
  await until(() => late.length === 2);
  expect(late.map(({ data }) => `${data.name} ${data.state}`).sort()).toEqual(['a running', 'bad stopped']);
  expect((await launcher.call('list')).components).toMatchObject([
    { name: 'a', state: 'running', pid, tab: 'Ears', groups: ['g'], level: 2 },
    { name: 'bad', state: 'stopped' },
  ]);
  await until(() => system.output.length === 2);
  expect((await launcher.call('log', 'a:1')).lines).toEqual(['two']);
  await expect(launcher.call('start', 'bad')).rejects.toThrow(/status 2.*\n.*no device/);
  expect((await launcher.call('log', 'ALL')).lines).toEqual(['a: one', 'a: two', 'bad: no device']);
  await launcher.call('restart', 'a');
  expect((await system.reaches('a', 'running')).pid).not.toBe(pid);
  expect((await launcher.call('check', 'a')).components).toHaveLength(1);
  await launcher.call('stop', 'ALL');

  await expect(launcher.call('start', 'touch x')).rejects.toThrow('no component or group');
  await expect(launcher.call('stop')).rejects.toThrow('Give a component');
  await expect(launcher.call('start', 7)).rejects.toThrow('as a string');
  await launcher.call('terminate');
  await system.ended;
  const seen = events.filter(({ data }) => data.name === 'a').map(({ data }) => data.state);
  const cycle = ['starting', 'running', 'unknown', 'stopped'];
  expect(seen.filter((state, index) => state !== seen[index - 1])).toEqual(['stopped', ...cycle, ...cycle]);
});

test('a component is ready once it answers status()', async () => {
  const bus = await serverBus();
  const system = await supervise(
    { a: { command: SLEEPER, ready: { status: '/a/control/' }, interval: 50 } },
    { plan: { bus: bus.uri } },
  );
  const started = system.start();
  await until(() => system.status('a').pid);
  expect(system.status('a').state).toBe('starting');
  await bus.serve('/a/control', { status: () => 'running' });
  await started;
  expect(system.status('a').state).toBe('running');
});

test('the launcher leaves the port to its bus component, serves while that is stopped, and gives it back', async () => {
  const port = await freePort();
  const system = await supervise(
    {
      bus: { command: ['rsb', 'server'], ready: { port } },
      above: { command: 'echo server=$RSB_TRANSPORT_SOCKET_SERVER', level: 1, ready: 'exit' },
    },
    { plan: { bus: `socket://127.0.0.1:${port}` } },
  );
  const servings = () => system.output.filter((line) => line.includes('serving')).length;
  await system.start();
  const launcher = await joinWhenThere(`socket://127.0.0.1:${port}?server=0`);
  await until(() => servings() === 1);
  expect(system.output).toContain('above: server=0');
  await system.stop('bus');
  await launcher.reachable();
  expect((await launcher.call('check')).components[0].state).toBe('stopped');
  await launcher.call('start', 'bus');
  await system.reaches('bus', 'running');
  await until(() => servings() === 2);
  await launcher.reachable();

  const caller = await openBus(`socket://127.0.0.1:${port}?server=auto`);
  await (await caller.remote('/launch/control')).call('restart', 'bus');
  await until(() => servings() === 3);
  await until(() => caller.connected && caller.router.transports[0].clientCount === undefined);
});

test('a bus server hidden in a script gets its port too, also after a crash', async () => {
  const port = await freePort();
  const system = await supervise(
    {
      early: { command: 'sleep 0.5', ready: 'exit' },
      hidden: { command: [process.execPath, 'hidden.cjs'], level: 1, restart: 'always' },
    },
    { plan: { bus: `socket://127.0.0.1:${port}` } },
  );
  const greet = `(socket) => socket.on('error', () => {}).resume().write(Buffer.alloc(4))`;
  const listen = `require('net').createServer(${greet}).listen(${port}, '127.0.0.1', () => console.log('serving'))`;
  writeFileSync(join(system.folder, 'hidden.cjs'), `setTimeout(() => ${listen}, 500)`);
  await system.start();
  await until(() => system.output.length === 1);
  await until(() => system.notes.join().includes('control at'));
  process.kill(system.status('hidden').pid, 'SIGKILL');
  await until(() => system.output.length === 2);
  expect(system.output).toEqual(Array(2).fill('hidden: serving'));
});
