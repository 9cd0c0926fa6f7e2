import { expect, test } from 'vitest';
import { ProcessHealth } from '../../src/bus/introspection/health.js';
import { introspect } from '../../src/index.js';
import { Hello } from '../../src/payload/generated/messages.js';
import { openBus, serverBus } from '../support/buses.js';
import { startScript } from '../support/processes.js';
import { until } from '../support/waiting.js';

const QUICK = { responseTimeout: 100, interval: 10 };
const processesOf = ({ hosts }) => hosts.flatMap(({ processes }) => processes);
const scopesOf = (view) =>
  processesOf(view).flatMap(({ participants }) => participants.map(({ scope }) => scope));

test('the view has those who were there before, and follows who comes and goes', async () => {
  const server = await serverBus();
  const early = await server.informer('/early', { type: 'double' });
  let told = [];
  const onChange = (hosts) => {
    told = scopesOf({ hosts });
  };
  const view = await introspect(await openBus(server.uri), { ...QUICK, onChange });
  await until(() => scopesOf(view).length === 1);
  expect(processesOf(view)).toMatchObject([
    { id: String(process.pid), participants: [{ id: early.id, kind: 'informer', type: 'double' }] },
  ]);
  const late = await server.listen('/late', () => {});
  await until(() => told.join() === '/early/,/late/');
  await Promise.all([early.close(), late.close()]);
  await until(() => view.hosts.length === 0);
});

test('a frozen process is seen to come back, and a killed one to have crashed', async () => {
  const server = await serverBus();
  const script = `import { connect } from 'rsb-node'; await (await connect('${server.uri}')).informer('/camera');`;
  const { child } = startScript(script);
  const view = await introspect(server, QUICK);
  const state = () => processesOf(view)[0]?.state;
  await until(() => processesOf(view)[0]?.latency !== undefined);
  child.kill('SIGSTOP');
  await until(() => state() !== 'running');
  child.kill('SIGCONT');
  await until(() => state() === 'running');
  child.kill('SIGKILL');
  await until(() => state() === 'crashed');
  expect(scopesOf(view)).toEqual(['/camera/']);
});

test('a participant whose Bye was missed is dropped, and secrets in a Hello are masked', async () => {
  const bus = await serverBus();
  await bus.serve('/__rsb/introspection/hosts/h/7', { echo: (value) => value });
  const seen = [];
  const view = await introspect(bus, {
    ...QUICK,
    responseTimeout: 500,
    onChange: (hosts) => seen.push(...processesOf({ hosts })),
  });
  const process = { id: '7', programName: 'p', commandlineArguments: ['--token', 'hunter2'], startTime: 1 };
  const hello = Hello.create({
    kind: 'listener',
    id: new Uint8Array(16),
    scope: '/a/',
    process,
    host: { id: 'h', hostname: 'h' },
  });
  await (
    await bus.informer('/__rsb/introspection/participants/00000000-0000-0000-0000-000000000000')
  ).publish(hello);
  await until(() => seen.length > 0);
  expect(seen[0].arguments).toEqual(['--token', '***']);
  await until(() => view.hosts.length === 0);
});

test('closing the bus ends the view, so that the process exits', async () => {
  const script = `import { connect, introspect } from 'rsb-node';
    const bus = await connect('inprocess:');
    await introspect(bus, { responseTimeout: 10, interval: 1e6 });
    await bus.close();`;
  expect(await startScript(script).exited).toMatchObject({ code: 0, stderr: '' });
});

test('the clock offset comes from the quickest exchange, and the latency is the median', () => {
  const health = new ProcessHealth();
  const ahead = 5_000_000;
  for (const [there, back] of [
    [40_000, 1000],
    [1000, 1000],
    [1000, 3000],
  ]) {
    const userTimes = { 'request.send': 0n, 'request.receive': BigInt(there + ahead) };
    health.answered({ userTimes, sendTime: there + ahead + 700, receiveTime: there + 700 + back });
  }
  expect([health.clockOffset, health.latency]).toEqual([5000, 2]);
});
