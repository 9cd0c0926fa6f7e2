import { once } from 'node:events';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packageVersion } from '../../src/files/package.js';
import { until } from '../support/waiting.js';
import { BROOD, isAlive, linesIn, SLEEPER, supervise, untilLines } from './support.js';

test('levels start upwards, each after the last is ready, and stop downwards', async () => {
  const step = (name, level) => ({
    command: `trap 'echo down ${name} >> order; rm ${name}; exit' INT; sleep 0.${3 - level}; echo up ${name} >> order; touch ${name}; sleep 300`,
    ready: { command: ['test', '-f', name] },
    level,
  });
  const system = await supervise({ c: step('c', 2), a: step('a', 0), b: step('b', 1) });
  await system.start();
  expect(system.list().map(({ state }) => state)).toEqual(['running', 'running', 'running']);
  await system.stop();
  expect(linesIn(system.folder, 'order')).toEqual(['up a', 'up b', 'up c', 'down c', 'down b', 'down a']);
});

test('a component that fails to start says why, cancels later levels and leaves the earlier running', async () => {
  const system = await supervise({
    first: SLEEPER,
    broken: { command: ['no-such-program'], level: 1, ready: 'exit' },
    last: { command: SLEEPER, level: 2 },
  });
  await expect(system.start()).rejects.toThrow(
    /broken did not .*status 127.*\n.*no-such-program: there is no such.*\nLevels above 1 were not started/,
  );
  expect(system.list()).toMatchObject([
    { state: 'running' },
    { failed: true },
    { state: 'stopped', failed: false },
  ]);
});

test('finishing with status 0 is no crash, and all output comes before the end is told', async () => {
  const system = await supervise({
    player: { command: 'rsb --version; printf "last words"', restart: 'on-failure', ready: 'exit' },
    direct: { command: ['rsb', '--version'], ready: 'exit', quit: true, level: 1, env: { PATH: '/nowhere' } },
  });
  await system.start();
  const version = `rsb-node ${packageVersion()}`;
  expect(system.output).toEqual([`player: ${version}`, 'player: last words', `direct: ${version}`]);
  expect(system.status('player')).toMatchObject({
    state: 'stopped',
    detail: 'finished',
    failed: false,
    restarts: 0,
  });
  expect(await system.ended).toMatchObject({ name: 'direct', exit: '0' });
});

test('groups leave out manual components when starting, but not when stopping', async () => {
  const system = await supervise({
    a: { command: SLEEPER, groups: ['Ears'] },
    manual: { command: SLEEPER, groups: ['ears'], auto: false, quit: true },
  });
  const states = () => system.list().map(({ state }) => state);
  await system.start('EARS');
  expect(states()).toEqual(['running', 'stopped']);
  await system.start('manual');
  await system.stop('ears');
  expect(states()).toEqual(['stopped', 'stopped']);
  expect(await Promise.race([system.ended, 'not ended'])).toBe('not ended');
  await expect(system.start('sleep 1')).rejects.toThrow(/no component or group "sleep 1".*a, manual, Ears/);
});

test('no descendant survives a stop, even one that ignores signals, has its own session or is orphaned', async () => {
  const system = await supervise({ brood: { command: BROOD, grace: 50 } });
  await system.start();
  const pids = await untilLines(system.folder, 'pids', 4);
  expect(pids.filter(isAlive)).toHaveLength(4);
  await system.stop();
  expect(pids.filter(isAlive)).toEqual([]);
});

test('stopping runs the hook, then SIGINT, then SIGTERM, then the last hook', async () => {
  const system = await supervise({
    deaf: {
      command: `trap 'echo INT >> order' INT; trap 'echo TERM >> order; exit' TERM; echo up >> order; while :; do sleep 300 & wait; done`,
      stop: 'echo hook >> order',
      afterStop: 'echo after >> order',
      grace: 1000,
    },
  });
  await system.start();
  await untilLines(system.folder, 'order');
  await system.stop();
  expect(linesIn(system.folder, 'order')).toEqual(['up', 'hook', 'INT', 'TERM', 'after']);
});

test('a crash is followed by restarts that back off, each without the leftovers of the last', async () => {
  const command =
    'for p in $(cat pids); do grep -l " S " /proc/$p/stat >> survivors; done; sleep 300 & echo $! >> pids; exit 3';
  const system = await supervise({ flaky: { command, restart: 'on-failure', ready: 'exit', wait: 1 } });
  await expect(system.start()).rejects.toThrow('flaky did not become ready');
  await until(() => system.states.some(({ detail }) => detail.endsWith('in 1 s')));
  await system.stop();
  const waits = system.states.filter(({ exit, failed }) => exit && failed).map(({ detail }) => detail);
  expect(waits.slice(0, 3)).toEqual(
    [0.25, 0.5, 1].map((wait) => `exited with status 3; restarting in ${wait} s`),
  );
  expect(system.status('flaky')).toMatchObject({ state: 'stopped', failed: false });
  expect(linesIn(system.folder, 'survivors')).toEqual([]);
  expect(linesIn(system.folder, 'pids').filter(isAlive)).toEqual([]);
});

test('a restarting component that fails its check is shown so, lives on, and recovers', async () => {
  const ready = { command: 'test -f healthy' };
  const system = await supervise({
    a: { command: SLEEPER, ready, wait: 100, interval: 50, restart: 'always' },
  });
  await expect(system.start()).rejects.toThrow('not ready after 0.1 s');
  const { pid } = system.status('a');
  writeFileSync(join(system.folder, 'healthy'), '');
  await system.reaches('a', 'running');
  rmSync(join(system.folder, 'healthy'));
  expect(await system.reaches('a', 'unresponsive')).toMatchObject({
    pid,
    detail: 'fails its check',
    failed: true,
  });

  writeFileSync(join(system.folder, 'healthy'), '');
  await system.reaches('a', 'running');
  process.kill(pid, 'SIGKILL');
  await until(() => system.status('a').restarts === 1);
  expect((await system.reaches('a', 'running')).pid).not.toBe(pid);
  expect(system.states.map(({ detail }) => detail)).toContain('killed by SIGKILL; restarting in 0.25 s');
});

test('a component that asks before a restart waits for a start', async () => {
  const system = await supervise({ a: { command: SLEEPER, restart: 'ask' } });
  await system.start();
  process.kill(system.status('a').pid, 'SIGKILL');
  expect(await system.reaches('a', 'stopped')).toMatchObject({ asking: true, failed: true });
  await system.start('a');
  expect(system.status('a')).toMatchObject({ state: 'running', asking: false });
});

test('what answers without the launcher is external: counted as started, and not started again', async () => {
  const server = createServer((socket) => socket.end()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const system = await supervise({
    a: { command: SLEEPER, ready: { port: server.address().port }, interval: 50 },
  });
  await system.start();
  expect(system.status('a').state).toBe('external');
  server.close();
  await system.reaches('a', 'stopped');
  expect(system.states.map(({ state }) => state)).not.toContain('starting');
});

test('a check that goes on passing after a stop does not prevent the next start', async () => {
  const system = await supervise({ a: { command: SLEEPER, ready: { command: 'test -s pids' } } });
  await system.start();
  await system.stop();
  await system.start();
  await untilLines(system.folder, 'pids', 2);
});

test('random requests in every state never give two instances, and settle on the last', async () => {
  const only = (name) =>
    `for p in $(cat ${name}.pids); do grep -l " [RSD] " /proc/$p/stat >> overlaps; done; echo $$ >> ${name}.pids; exec sleep 300`;
  const system = await supervise({
    base: { command: only('base'), delay: 60 },
    top: { command: only('top'), level: 1, restart: 'always' },
  });
  const request = fc.tuple(
    fc.constantFrom('start', 'stop', 'restart', 'check'),
    fc.constantFrom('ALL', 'base', 'top'),
    fc.constantFrom(0, 0, 10, 80, 200),
  );
  const living = () =>
    ['base', 'top'].map((name) => linesIn(system.folder, `${name}.pids`).filter(isAlive).length);
  for (const [round, requests] of fc.sample(fc.array(request, { minLength: 8, maxLength: 8 }), 4).entries()) {
    const pending = [];
    for (const [verb, target, pause] of requests) {
      pending.push(
        system[verb](target).catch((error) => expect(error.message).toMatch('was stopped before')),
      );
      if (pause > 0) await setTimeout(pause);
    }
    const running = round % 2 === 0;
    await Promise.all([...pending, running ? system.start() : system.stop()]);
    expect(system.list().map(({ state }) => state)).toEqual(Array(2).fill(running ? 'running' : 'stopped'));
    await until(() => living().every((count) => count === Number(running)));
  }
  expect(linesIn(system.folder, 'overlaps')).toEqual([]);
});

test('logs are rotated and private, and their end can be read', async () => {
  const command = 'yes 0123456789012345678901234567890123456789 | head -c 6000000; printf "\\none\\ntwo\\n"';
  const system = await supervise({ chatty: { command, ready: 'exit' } }, { oldLogs: 2, onOutput: undefined });
  await system.start();
  expect(await system.log('chatty', 2)).toEqual(['one', 'two']);
  const folder = join(system.stateFolder, 'components', 'chatty');
  expect(readdirSync(folder)).toEqual(['output.log', 'output.log.1', 'output.log.2']);
  for (const name of readdirSync(folder)) {
    expect(statSync(join(folder, name)).size).toBeLessThan(1.25 * 2 ** 20);
    expect(statSync(join(folder, name)).mode & 0o777).toBe(0o600);
  }
  expect(statSync(system.stateFolder).mode & 0o777).toBe(0o700);
});

test('a log that cannot be written fails the start with the reason', async () => {
  const system = await supervise({ a: { command: SLEEPER, log: true, logFile: '.' } });
  await expect(system.start()).rejects.toThrow(/a: Cannot write .*it is a folder/);
  expect(system.status('a')).toMatchObject({ state: 'stopped', failed: true });
});
