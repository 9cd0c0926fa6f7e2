import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { AbortError, ClosedError, PayloadError, RemoteError, TimeoutError } from '../../src/index.js';
import { openBus, serverBus } from '../support/buses.js';
import { frameBytes, SENDER } from '../support/frames.js';
import { startScript } from '../support/processes.js';
import { rawClient } from '../support/raw-peers.js';
import { until } from '../support/waiting.js';

const never = () => new Promise(() => {});

async function served(methods) {
  const hub = await serverBus();
  const [provider, caller] = [await openBus(hub.uri), await openBus(hub.uri)];
  await provider.serve('/robot', methods);
  return { hub, provider, caller, robot: await caller.remote('/robot') };
}

test('remote error, timeout, abort and close are four distinct errors', async () => {
  const { robot, caller } = await served({ hang: never, fail: () => Promise.reject(new Error('no legs')) });
  await expect(robot.call('fail')).rejects.toThrow(new RemoteError('/robot/fail/', 'no legs'));
  await expect(robot.call('absent', 1, { timeout: 20 })).rejects.toThrow(
    new TimeoutError('/robot/absent/', 20),
  );
  await expect(robot.call('hang', 1, { signal: AbortSignal.timeout(20) })).rejects.toThrow(AbortError);
  await expect(robot.call('hang', 1, { signal: AbortSignal.abort() })).rejects.toThrow(AbortError);
  const pending = expect(robot.call('hang', 1, { timeout: Infinity })).rejects.toThrow(ClosedError);
  await caller.close();
  await pending;
  await expect(robot.call('hang')).rejects.toThrow(ClosedError);
});

test('a process that closes with calls pending exits by itself', async () => {
  const { hub } = await served({ hang: never });
  const result = await startScript(`
    import { connect } from 'rsb-node';
    const bus = await connect('${hub.uri}');
    const call = (await bus.remote('/robot')).call('hang', 1, { timeout: 3_600_000 }).catch(({ code }) => code);
    await bus.close();
    console.log(await call, process.getActiveResourcesInfo().filter((name) => /Timeout|TCP/.test(name)));`)
    .exited;
  expect(result).toMatchObject({ code: 0, stdout: 'CLOSED []\n' });
});

test('a method can call another, on its own server and on another', async () => {
  const { provider, caller, robot } = await served({
    double: (value) => 2 * value,
    both: async (value) => (await own.call('double', value)) + (await other.call('one')),
  });
  await caller.serve('/other', { one: () => 1 });
  const [own, other] = [await provider.remote('/robot'), await provider.remote('/other')];
  expect(await robot.call('both', 20)).toBe(41);
});

test('fifty calls run side by side, and each gets its own result', async () => {
  const running = [];
  const { robot } = await served({
    wait: (value) => new Promise((resolve) => running.push(() => resolve(value))),
  });
  const values = [...Array(50).keys()];
  const results = Promise.all(values.map((value) => robot.call('wait', value, { timeout: 60_000 })));
  await until(() => running.length === 50);
  for (const finish of running.reverse()) finish();
  expect(await results).toEqual(values);
});

test('nothing is left of 100,000 calls, some of which timed out', async () => {
  const { robot } = await served({ echo: (value) => value });
  const { signal } = new AbortController();
  for (let round = 0; round < 100; round++) {
    const calls = Array.from({ length: 999 }, (_, index) => robot.call('echo', index, { timeout: 60_000 }));
    const late = robot.call('absent', 0, { timeout: 1, signal }).catch((error) => error);
    expect(robot.pending).toBe(1000);
    await Promise.all([...calls, late]);
  }
  expect([robot.pending, getEventListeners(signal, 'abort').length]).toEqual([0, 0]);
});

test('schemas can be fixed on either side, and a mismatch is an error, not silence', async () => {
  const next = { handler: (value) => value + 1, argumentType: 'uint32', resultType: 'uint32' };
  const { robot } = await served({ next, object: () => ({}) });
  expect(await robot.request('next', 1, { type: 'uint32' })).toMatchObject({ data: 2, wireSchema: 'uint32' });
  await expect(robot.call('next', 1)).rejects.toThrow(/must be of schema uint32, not double/);
  await expect(robot.call('next', 1, { type: 'uint32', resultType: 'bool' })).rejects.toThrow(PayloadError);
  await expect(robot.call('object')).rejects.toThrow(/No wire schema fits an object/);
  await expect(robot.call('a/b')).rejects.toThrow(/not a method name/);
});

test('a method that closes its bus still replies', async () => {
  const { provider, robot } = await served({
    async terminate() {
      void provider.close();
      await new Promise(setImmediate);
      return 'bye';
    },
  });
  expect(await robot.call('terminate')).toBe('bye');
});

test('a method may simply return the closing of its bus', async () => {
  const { provider, robot } = await served({ terminate: () => provider.close() });
  expect(await robot.call('terminate')).toBeUndefined();
  expect(provider.connected).toBe(false);
});

test('replies look as the original implementations expect', async () => {
  const { hub } = await served({ fail: () => Promise.reject(new Error('no legs')) });
  const peer = await rawClient(hub.port);
  peer.socket.write(frameBytes({ scope: '/robot/fail/below/', method: 'REQUEST', sequenceNumber: 7 }));
  const reply = await until(() => peer.on('/robot/')[0]);
  expect(reply).toMatchObject({
    scope: '/robot/fail/',
    method: 'REPLY',
    wireSchema: 'utf-8-string',
    causes: [{ senderId: SENDER, sequenceNumber: 7 }],
    userInfos: { 'rsb:error?': '1' },
  });
});

test('an error reply with an empty marker and several causes is recognised', async () => {
  const { hub, robot } = await served({});
  const peer = await rawClient(hub.port);
  const call = robot.call('original');
  const request = await until(() => peer.on('/robot/')[0]);
  const causes = [{ senderId: SENDER, sequenceNumber: 0 }, request];
  peer.socket.write(
    frameBytes({ scope: request.scope, method: 'REPLY', causes, userInfos: { 'rsb:error?': '' } }, 'oops'),
  );
  await expect(call).rejects.toMatchObject({ code: 'REMOTE_FAILURE', remoteMessage: 'oops' });
});

test('the argument of a first call is copied at once, though its request waits', async () => {
  const { robot } = await served({ first: (bytes) => bytes[0] });
  const argument = Buffer.of(1);
  const result = robot.call('first', argument);
  argument[0] = 2;
  expect(await result).toBe(1);
});
