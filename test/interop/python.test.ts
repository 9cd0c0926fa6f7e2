import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { introspect } from '../../src/index.js';
import { collect, openBus, serverProcess } from '../support/buses.js';
import { needPeer } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { jsonLines, rsb, start } from '../support/processes.js';
import { until } from '../support/waiting.js';

const DRIVER = fileURLToPath(new URL('python-peer.py', import.meta.url));
// The system's interpreter is the one that has the system's protobuf package.
const PYTHON = process.env.PEER_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');
const PARTICIPANTS = '/__rsb/introspection/participants/';

// Its server shuts the socket of any client that leaves before it stops relaying there, and logs that race.
const OWN_RACE =
  /^WARNING:\S+BusServer:(Failed to send .*(Broken pipe|Bad file descriptor)|Error while deactivating .*inactive connection).*\nTraceback.*\n(?: .*\n)+.*\n/gm;

async function startPython(path, port, isServer) {
  const env = {
    PYTHONPATH: path,
    PYTHONDONTWRITEBYTECODE: '1',
    RSB_PYTHON_PATH: undefined,
    RSB_TRANSPORT_SOCKET_HOST: '127.0.0.1',
    RSB_TRANSPORT_SOCKET_PORT: String(port),
    RSB_TRANSPORT_SOCKET_SERVER: isServer ? '1' : '0',
  };
  const peer = start(PYTHON, [DRIVER], { env });
  const lines = () => jsonLines(peer.stdout.slice(0, peer.stdout.lastIndexOf('\n') + 1));
  const line = (matches) =>
    until(
      () => lines().find(matches),
      () => `${matches} from Python:\n${peer.stdout.slice(-1000)}\n${peer.stderr.slice(-3000)}`,
    );
  await line(({ ready }) => ready);
  let commands = 0;
  return Object.assign(peer, {
    line,
    complaints: () => peer.stderr.replace(OWN_RACE, ''),
    events: () => lines().flatMap(({ event }) => event ?? []),
    async run(...command) {
      const number = ++commands;
      peer.child.stdin.write(`${JSON.stringify([number, ...command])}\n`);
      return (await line(({ done }) => done === number)).result;
    },
  });
}

describe.each(['rsb-python', 'rsb-node'])('with %s as the server', (server) => {
  async function setUp(context) {
    const path = needPeer(context, 'RSB_PYTHON_PATH');
    const port = await freePort();
    if (server === 'rsb-node') await serverProcess({ port });
    const python = await startPython(path, port, server === 'rsb-python');
    const address = `socket://127.0.0.1:${port}`;
    const bus = await openBus(`${address}?server=0`);
    // rsb-python greets a client a moment before it starts to forward to it.
    await python.run('serve', '/python');
    await (await bus.remote('/python')).call('status', undefined, { timeout: 60_000 });
    return { python, bus, address };
  }

  test('events cross in both directions, with their ids, causes and metadata', async (context) => {
    const { python, bus, address } = await setUp(context);
    await python.run('listen', '/to-python');
    const informer = await bus.informer('/to-python/below');
    const first = await informer.publish('Grüße 🎤', {
      userInfos: { place: 'Küche' },
      userTimes: { onset: 1.5e15 },
    });
    for (const value of [true, 1.5, -(2n ** 63n), undefined, new Uint8Array([0, 255])]) {
      await informer.publish(value, { causes: [first] });
    }
    await until(() => python.events().length === 6);
    expect((await rsb(['send', '9007199254740993', `${address}/to-python`])).code).toBe(0);
    await until(() => python.events().length === 7);
    const events = python.events();
    expect(events.map(({ data }) => data)).toEqual([
      ...['Grüße 🎤', true, 1.5, '-9223372036854775808', null, "b'\\x00\\xff'", '9007199254740993'],
    ]);
    expect(events[0]).toMatchObject({
      scope: '/to-python/below/',
      eventId: first.eventId,
      userInfos: { place: 'K%C3%BCche' },
      userTimes: { onset: 1.5e9 },
    });
    expect(events[1].causes).toEqual([first.eventId]);

    const received = await collect(bus, '/to-node');
    await python.run('publish', '/to-node/below', ['世界', false, 2.5, -7, null], { unit: 'dB' });
    await until(() => received.length === 5);
    expect(received.map(({ data }) => data)).toEqual(['世界', false, 2.5, -7n, undefined]);
    expect(received[0]).toMatchObject({ scope: '/to-node/below/', userInfos: { unit: 'dB' } });
    expect([python.complaints(), ...bus.errors]).toEqual(['']);
  });

  test.for([0, 1030])(
    'a flood of events of %i bytes arrives whole and in order, both ways',
    async (size, context) => {
      const { python, bus } = await setUp(context);
      const total = 30_000;
      await python.run('count', '/flood', total);
      const informer = await bus.informer('/flood');
      for (let index = 0; index < total; index++) await informer.publish('x'.repeat(size + (index % 7)));
      await until(
        () => python.complaints() || python.stdout.includes('counted'),
        () => python.complaints(),
        80_000,
      );
      expect(python.complaints()).toBe('');
      expect(await python.line(({ counted }) => counted)).toEqual({ counted: total, inOrder: true });

      const received = await collect(bus, '/back');
      const values = Array.from({ length: 3000 }, (_, index) => String(index));
      await python.run('publish', '/back', values);
      await until(() => received.length === values.length);
      expect(received.map(({ data }) => data)).toEqual(values);
      expect(bus.errors).toEqual([]);
    },
  );

  test('calls and remote errors work in both directions', async (context) => {
    const { python, bus, address } = await setUp(context);
    const call = (text) => rsb(['call', '-t', '60', `${address}/python/${text}`]);
    expect(await call('shout("küche")')).toMatchObject({ code: 0, stdout: '"KÜCHE"\n' });
    expect(await call('next(9007199254740992)')).toMatchObject({ code: 0, stdout: '9007199254740993\n' });
    expect(await call('fail("x")')).toMatchObject({
      code: 1,
      stderr: 'rsb: /python/fail/ failed: the gripper is stuck\n',
    });

    const fail = () => Promise.reject(new Error('the lid is open'));
    await bus.serve('/node', { twice: (value) => value + value, fail });
    expect(await python.run('call', '/node', 'twice', 'ö')).toMatchObject({ data: 'öö' });
    expect(await python.run('call', '/node', 'twice', 21)).toMatchObject({ data: '42' });
    expect((await python.run('call', '/node', 'fail', null)).error).toContain('the lid is open');
    expect([python.complaints(), ...bus.errors]).toEqual(['']);
  });

  test('a long call is an ordinary one to rsb-python, as its server and as its caller', async (context) => {
    const { python, bus } = await setUp(context);
    const events = await collect(bus, '/python/shout');
    const remote = await bus.remote('/python');
    const steps = [];
    const options = { onProgress: (step) => steps.push(step), timeout: 60_000 };
    expect(await remote.call('shout', 'one', options)).toBe('ONE');
    const cancel = new AbortController();
    const cancelled = remote.call('shout', 'two', { ...options, signal: cancel.signal });
    cancel.abort();
    await expect(cancelled).rejects.toMatchObject({ code: 'ABORTED' });
    expect(await remote.call('shout', 'three', options)).toBe('THREE');
    const methods = () => events.map(({ method }) => method);
    await until(() => events.some(({ data }) => data === 'TWO'));
    expect(methods().sort()).toEqual(['CANCEL', ...Array(3).fill('REPLY'), ...Array(3).fill('REQUEST')]);
    expect(steps).toEqual([]);

    // Its caller also hears the progress that another has asked for, since all share the method's scope.
    const finish = [];
    await bus.serve('/node', {
      work(name, { progress }) {
        progress({ fraction: 0.5, message: name });
        return new Promise((resolve) => finish.push(() => resolve(`${name} is done`)));
      },
    });
    const theirs = python.run('call', '/node', 'work', 'theirs');
    await until(() => finish.length === 1);
    const ours = (await bus.remote('/node')).call('work', 'ours', options);
    await until(() => steps.length === 1);
    for (const end of finish) end();
    expect(await theirs).toMatchObject({ data: 'theirs is done', method: 'REPLY' });
    expect([await ours, steps]).toEqual(['ours is done', [{ fraction: 0.5, message: 'ours' }]]);
    expect([python.complaints(), ...bus.errors]).toEqual(['']);
  });

  test('introspection works in both directions', async (context) => {
    const { python, bus, address } = await setUp(context);
    await bus.informer('/node/audio');
    await python.run('listen', PARTICIPANTS);
    await python.run('publish', PARTICIPANTS, [null], {}, 'SURVEY');
    const { event } = await python.line(
      ({ event }) => event?.data?.scope === '/node/audio/' && event.causes.length > 0,
    );
    expect(event.data).toMatchObject({ kind: 'informer', pid: String(process.pid) });
    const echo = await python.run(
      'call',
      `/__rsb/introspection/hosts/${event.data.host}/${process.pid}`,
      'echo',
      'ping',
    );
    expect(Object.keys(echo.userTimes).sort()).toEqual(['request.receive', 'request.send']);

    const view = await introspect(bus, { interval: 50 });
    const peer = () =>
      view.hosts.flatMap(({ processes }) => processes).find(({ id }) => id === String(python.child.pid));
    const scopesOf = (kind) => peer().participants.flatMap((item) => (item.kind === kind ? item.scope : []));
    await until(() => peer()?.latency !== undefined && scopesOf('local-method').length === 4);
    expect(Math.abs(peer().clockOffset)).toBeLessThan(1000);
    expect(scopesOf('local-server')).toEqual(['/python/']);
    const tree = await rsb(['introspect', '--response-timeout', '2', `${address}/python`]);
    expect(tree.stdout).toMatch(
      /python-peer\.py[\s\S]*local-server {2}\/python\/[\s\S]*local-method {2}\/python\/shout\//,
    );
    await python.run('close', '/python');
    await until(() => scopesOf('local-server').length === 0);
    expect(python.complaints()).toBe('');

    if (server === 'rsb-python') return;
    await python.stop('SIGKILL');
    await until(() => peer().state === 'crashed');
  });

  test('a listener on "/" survives our clients coming, idling and going', async (context) => {
    const { python, bus, address } = await setUp(context);
    await python.run('listen', '/');
    const visitor = await openBus(`${address}?server=0`);
    await (await visitor.listen('/anything', () => {})).close();
    // Waiting out a call spans several heartbeats between rsb-node peers.
    await expect((await visitor.remote('/nobody')).call('x', undefined, { timeout: 800 })).rejects.toThrow(
      'Nobody',
    );
    await visitor.close();
    await (await bus.informer('/last')).publish('still there');
    await python.line(({ event }) => event?.data === 'still there');
    const control = python.events().filter(({ scope }) => scope === '/__rsb/link/');
    expect(control.map(({ data }) => data)).toEqual(
      server === 'rsb-python' ? [expect.stringMatching(/^hello [\da-f-]{36}$/)] : [],
    );
    expect([python.complaints(), ...bus.errors]).toEqual(['']);
  });
});
