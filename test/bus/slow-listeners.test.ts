import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Bridge } from '../../src/bus/bridge/bridge.js';
import { planBridge } from '../../src/bus/bridge/plan.js';
import { parseSpecification } from '../../src/bus/bridge/specification.js';
import { Configuration } from '../../src/bus/configuration/configuration.js';
import { Lateness } from '../../src/bus/lateness.js';
import { objectTree } from '../../src/cli/tools/object-tree.js';
import { introspect } from '../../src/index.js';
import { collect, openBus, QUIET, serverBus } from '../support/buses.js';
import { startScript } from '../support/processes.js';
import { relayTo } from '../support/raw-peers.js';
import { until } from '../support/waiting.js';

const NEVER_DROP = { queue: { size: 1, stallTimeout: Infinity } };

/** Publishes as fast as it may, until its bus closes. */
function flood(informer, size) {
  const progress = { sent: 0 };
  const publishAll = async () => {
    for (; ; progress.sent++) await informer.publish(new Uint8Array(size));
  };
  publishAll().catch(() => {});
  return progress;
}

/** Two buses, and a bridge with the specification that `between` makes of their URIs. */
async function bridged(context, between) {
  const servers = [await serverBus(), await serverBus()];
  const uris = servers.map(
    ({ port }) =>
      (scope) =>
        `socket://127.0.0.1:${port}${scope}?server=0`,
  );
  const plan = planBridge(parseSpecification(between(...uris)), await Configuration.load());
  const bridge = await Bridge.open(plan, { onError() {}, onStatus() {} });
  context.onTestFinished(() => bridge.close());
  return servers;
}

const WAYS = {
  'one server': async () => Array(2).fill(await serverBus()),
  'a bridge': (context) => bridged(context, (near, far) => `${near('/')} <-> ${far('/')}`),
};

test.for(Object.keys(WAYS))(
  'across %s, a listener that holds an informer is named on both sides, and all else goes on',
  async (way, context) => {
    const [near, far] = await WAYS[way](context);
    const robot = await openBus(near.uri);
    const viewer = await openBus(far.uri, { config: { 'introspection.displayname': 'viewer' } });
    const slow = await viewer.reader('/camera', NEVER_DROP);
    const scans = await collect(viewer, '/laser');
    await robot.serve('/robot', { status: () => 'running' });
    const camera = flood(await robot.informer('/camera'), 1e5);
    await until(() => robot.holdUps.length > 0 && viewer.holdUps.length > 0);
    const culprit = `reader on /camera/ in viewer (process ${process.pid}`;
    for (const { holdUps } of [robot, viewer])
      expect(holdUps).toMatchObject([{ code: 'HELD_UP', message: expect.stringContaining(culprit) }]);

    const held = camera.sent;
    const laser = await robot.informer('/laser');
    for (let count = 0; count < 30; count++) await laser.publish(new Uint8Array(1e6));
    await until(() => scans.length === 30);
    expect(await (await viewer.remote('/robot')).call('status')).toBe('running');
    expect(camera.sent).toBe(held);

    const view = await introspect(near, { responseTimeout: 100 });
    const warnings = () => objectTree(view.hosts).filter((line) => line.includes('warning: '));
    await until(() => warnings().length === 2);
    for (let number = 0; number <= held; number++) expect((await slow.read()).sequenceNumber).toBe(number);
    await slow.close();
    await until(() => warnings().length === 1);
    await robot.close();
  },
);

test('a flush brings the events that a call has passed', async () => {
  const server = await serverBus();
  const [player, stage] = [await openBus(server.uri), await openBus(server.uri)];
  const reader = await stage.reader('/audio', NEVER_DROP);
  await stage.serve('/stage', {
    pending: () => reader.pending,
    drain: () => stage.router.flush().then(() => reader.pending),
  });
  const remote = await player.remote('/stage');
  const audio = flood(await player.informer('/audio'), 1e4);
  await until(() => player.holdUps.length > 0);
  const { sent } = audio;
  expect(await remote.call('pending')).toBeLessThan(sent);
  await player.router.flush();
  expect(await remote.call('drain')).toBeGreaterThanOrEqual(sent);
  await reader.close();
});

test('a process that is busy is named too, and told', async () => {
  const server = await serverBus();
  const busy = startScript(`
    import { connect } from 'rsb-node';
    const bus = await connect('${server.uri}');
    await bus.listen('/camera', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100));
    console.log('ready');`);
  await busy.printed(/ready/);
  const robot = await openBus(server.uri);
  flood(await robot.informer('/camera'), 9e5);
  await until(() => robot.holdUps.length > 0);
  expect(robot.holdUps[0].message).toMatch(
    new RegExp(`on /camera/ has been held up .*process ${busy.child.pid}`),
  );
  await busy.printed(/has held up .*informer/);
  await busy.stop('SIGKILL');
});

test('on a narrow link, calls and small live events pass a large event, and stale ones are dropped before it', async () => {
  const server = await serverBus();
  const relay = await relayTo(server.port, { bytesPerTick: 40_000 });
  const far = await openBus(relay.uri, QUIET);
  const [maps, ticks, pictures] = [await collect(far, '/map'), await collect(far, '/tick'), []];
  const listener = await far.listen('/camera', ({ sequenceNumber }) => void pictures.push(sequenceNumber));
  await server.serve('/robot', { status: () => 'running' });
  const robot = await far.remote('/robot');
  // The first call is answered before the two sides have got to know each other.
  for (let count = 0; count < 2; count++) await robot.call('status');

  const [map, tick] = [await server.informer('/map'), await server.informer('/tick', { live: true })];
  await map.publish(new Uint8Array(3e6).fill(7));
  for (let count = 1; count <= 3; count++) {
    await tick.publish(count);
    await robot.call('status');
    await until(() => ticks.length === count);
  }
  expect(maps.length).toBe(0);
  await until(() => maps.length === 1);
  expect(maps[0].data.every((byte) => byte === 7)).toBe(true);

  const camera = await server.informer('/camera', { live: { maxAge: 200 } });
  for (let count = 0; count < 100; count++) await camera.publish(new Uint8Array(1e5));
  await until(async () => (await camera.publish(undefined)) && pictures.at(-1) >= 100);
  expect(listener.lost).toBeGreaterThan(50);
  expect(pictures.length + listener.lost + listener.dropped).toBe(pictures.at(-1) + 1);
});

test('across a bridge that renames, live events stay live and a retained one is found', async (context) => {
  const [near, far] = await bridged(context, (from, to) => `${from('/nao')} -> ${to('/robots/one')}`);
  await (await near.informer('/nao/state', { retain: true })).publish('up');
  await (await near.informer('/private', { retain: true })).publish('secret');
  const stuck = await far.reader('/robots/one/camera', NEVER_DROP);
  const camera = await near.informer('/nao/camera', { live: { maxAge: 60_000 } });
  for (let count = 0; count < 20; count++) await camera.publish(new Uint8Array(1e6));
  await until(() => stuck.dropped === 19);
  const states = await collect(far, '/', { retained: true, type: 'utf-8-string' });
  await until(() => states.length > 0);
  await (await near.informer('/nao/end')).publish('end');
  await until(() => states.length > 1);
  expect(states.map(({ scope, retained }) => [scope, retained])).toEqual([
    ['/robots/one/state/', true],
    ['/robots/one/end/', false],
  ]);
  expect([...near.errors, ...near.holdUps]).toEqual([]);
});

test('a slow listener drops what is stale of a live informer, and nothing of another', async () => {
  const bus = await openBus('inprocess:', QUIET);
  const reader = await bus.reader('/mixed');
  const [live, ordinary] = [
    await bus.informer('/mixed', { live: { maxAge: 20 } }),
    await bus.informer('/mixed'),
  ];
  for (const value of ['stale', 'stale too']) await live.publish(value);
  await ordinary.publish('kept');
  await setTimeout(30);
  await live.publish('fresh');
  expect([(await reader.read()).data, (await reader.read()).data, reader.dropped]).toEqual([
    'kept',
    'fresh',
    2,
  ]);
});

test('lateness is told from a clock that is off, that is set, or that drifts', () => {
  const staleOf = (...times) => {
    const lateness = new Lateness();
    return times.map(([sent, arrived]) => lateness.isStale({ sendTime: sent * 1000, maxAge: 500 }, arrived));
  };
  const hour = 3.6e6;
  expect(staleOf([0, hour], [10, hour + 3000], [2990, hour + 3001])).toEqual([false, true, false]);
  expect(staleOf([hour, 0], [10, 10], [hour, 20], [hour + 10, 30])).toEqual([false, false, false, false]);
  expect(staleOf([0, 0], [10 * hour, 10 * hour + 5000])).toEqual([false, false]);
  expect(staleOf([0, 0], [1, 5000], [1500, 6500], [1600, 6600])).toEqual([false, true, false, false]);
});

test.for([{ live: 'yes' }, { live: 500 }, { live: { maxAge: 0 } }, { retain: 'no' }])(
  'the informer options %j are refused',
  async (options) => {
    await expect((await openBus('inprocess:')).informer('/a', options)).rejects.toThrow(
      /(live|retain) must be/,
    );
  },
);
