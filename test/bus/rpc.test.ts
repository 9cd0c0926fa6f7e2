import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { withTimeoutExplained } from '../../src/bus/rpc/timeout-cause.js';
import { AbortError, ClosedError, PayloadError, RemoteError, TimeoutError } from '../../src/index.js';
import { collect, openBus, serverBus } from '../support/buses.js';
import { frameBytes, SENDER } from '../support/frames.js';
import { startRsb, startScript } from '../support/processes.js';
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

/** A method that reports one step, and ends when it is aborted. */
const untilAborted = (reasons) => (name, request) => {
  request.progress({ message: name });
  return new Promise((resolve) =>
    request.signal.addEventListener('abort', () => resolve(reasons.push([name, request.signal.reason.code]))),
  );
};

test('progress reaches its own caller in order, before the result and never after it', async () => {
  let late = (_) => {};
  const { robot, caller } = await served({
    async count(name, { progress }) {
      for (const fraction of [0, 0.5, 7]) await progress({ fraction, message: name });
      progress({ fraction: 0 / 0 });
      late = progress;
      return name;
    },
  });
  const heard = { a: [], b: [] };
  const call = (name) => robot.call('count', name, { onProgress: (step) => heard[name].push(step) });
  expect(await Promise.all([call('a'), call('b')])).toEqual(['a', 'b']);
  expect(heard.a).toEqual([...[0, 0.5, 1].map((fraction) => ({ fraction, message: 'a' })), {}]);
  const events = await collect(caller, '/robot');
  late({ message: 'too late' });
  await robot.call('count', 'c');
  // Who does not ask, as an original peer never does, sees an ordinary call.
  expect(events.map(({ method }) => method)).toEqual(['REQUEST', 'REPLY']);
  expect(() => late(0.5)).toThrow(/progress must be a plain object/);
});

test('of a flood of progress only the newest is kept, and a report starts the timeout anew', async () => {
  const { robot } = await served({
    flood(_, { progress }) {
      for (let step = 1; step <= 10_000; step++) progress({ fraction: step / 10_000 });
      return never();
    },
  });
  const heard = [];
  const onProgress = ({ fraction }) => heard.push([fraction, performance.now()]);
  await expect(robot.call('flood', 1, { onProgress, timeout: 800 })).rejects.toThrow(
    /is busy: it has reported/,
  );
  const [fraction, time] = heard.at(-1);
  expect([heard.length, fraction]).toEqual([11, 1]);
  expect(performance.now() - time).toBeGreaterThan(790);
});

test("a caller's signal aborts that call alone, a timeout none, and closing the server all", async () => {
  const reasons = [];
  const { robot, provider } = await served({ work: untilAborted(reasons) });
  await expect(robot.call('work', 'patient', { timeout: 20 })).rejects.toThrow(TimeoutError);
  const cancel = new AbortController();
  const options = { signal: cancel.signal, onProgress: () => cancel.abort() };
  await expect(robot.call('work', 'cancelled', options)).rejects.toThrow(AbortError);
  await until(() => reasons.length > 0);
  await provider.close();
  expect(reasons).toEqual([
    ['cancelled', 'ABORTED'],
    ['patient', 'CLOSED'],
  ]);
});

test('Ctrl-C in rsb call reaches the method, whose progress it has shown', async () => {
  const reasons = [];
  const { hub } = await served({ work: untilAborted(reasons) });
  const call = startRsb(['call', '-t', '60', '/robot/work("lifting")'], { env: hub.env });
  await call.printed(/lifting/);
  expect(await call.stop('SIGINT')).toMatchObject({
    signal: 'SIGINT',
    stdout: '',
    stderr: expect.stringContaining('to cancel'),
  });
  await until(() => reasons.length > 0);
  expect(reasons).toEqual([['lifting', 'ABORTED']]);
});

test('a timeout is explained: the method is busy, misspelt or absent', async () => {
  const { caller } = await served({ hang: never, walk: never });
  const explain = (scope) =>
    withTimeoutExplained(caller, () => Promise.reject(new TimeoutError(scope, 1000))).catch(
      ({ message }) => message,
    );
  const [busy, misspelt, absent] = await Promise.all(
    ['/robot/hang/', '/robot/hnag/', '/arm/hang/'].map(explain),
  );
  expect(busy).toContain(`/robot/hang/ is busy: process ${process.pid}`);
  expect(misspelt).toContain('/robot/ has no such method. Use one of: hang, walk.');
  expect(absent).toContain('No process says that it offers this method');
});

test('a server that was frozen before the call is not said to be absent for sure', async () => {
  const hub = await serverBus();
  const server = startScript(`
    import { connect } from 'rsb-node';
    await (await connect('${hub.uri}')).serve('/robot', { status: () => 'running' });
    console.log('serving');`);
  await server.printed(/serving/);
  server.child.kill('SIGSTOP');
  const robot = await hub.remote('/robot');
  const call = withTimeoutExplained(hub, (userInfos) => robot.call('status', 1, { userInfos, timeout: 20 }));
  await expect(call).rejects.toThrow(/Either none does: .* Or that server is frozen or computing/);
});

test('a method that computes without a pause is known to be busy, and a listener sees a plain request', async () => {
  const hub = await serverBus();
  const seen = await collect(hub, '/robot');
  await startScript(`
    import { connect } from 'rsb-node';
    const bus = await connect('${hub.uri}');
    await bus.serve('/robot', { think: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0) });
    console.log('serving');`).printed(/serving/);
  const receipts = await collect(hub, '/__rsb/receipts');
  const robot = await hub.remote('/robot');
  const call = withTimeoutExplained(hub, async (userInfos) => {
    robot.call('think', undefined, { userInfos }).catch(() => {});
    await until(() => receipts.length > 0);
    throw new TimeoutError('/robot/think/', 1000);
  });
  await expect(call).rejects.toThrow(/think\/ is busy: .*process \d+.* has begun it/);
  expect(seen.map(({ method }) => method)).toEqual(['REQUEST']);
});
