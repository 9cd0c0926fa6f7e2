import { expect, onTestFinished, test } from 'vitest';
import { Bridge } from '../../../src/bus/bridge/bridge.js';
import { planBridge } from '../../../src/bus/bridge/plan.js';
import { Relay } from '../../../src/bus/bridge/relay.js';
import { parseSpecification } from '../../../src/bus/bridge/specification.js';
import { Configuration } from '../../../src/bus/configuration/configuration.js';
import { parseFilter } from '../../../src/cli/logger/filter.js';
import { transportOptions } from '../../../src/transport/catalog.js';
import { StreamServer } from '../../../src/transport/stream/stream-server.js';
import { connector } from '../../../src/transport/websocket/index.js';
import { collect, openBus, serverBus } from '../../support/buses.js';
import { natsServer } from '../../support/nats.js';
import { freePort } from '../../support/ports.js';
import { rsb, startRsb } from '../../support/processes.js';
import { spreadDaemon } from '../../support/spread.js';
import { until } from '../../support/waiting.js';

const at = ({ port }, scope = '/') => `socket://127.0.0.1:${port}${scope}?server=0`;
const BROKERS = [
  ['NATS', natsServer],
  ['Spread', spreadDaemon],
];
const dataOf = (events) => events.map(({ data }) => data);
const range = (count) => Array.from({ length: count }, (_, index) => index);
const buses = (count) => Promise.all(range(count).map(() => serverBus()));

async function bridge(text, options = {}) {
  const errors = [];
  const plan = planBridge(
    parseSpecification(text),
    await Configuration.load(),
    (filter) => parseFilter(filter)[0],
  );
  const opened = await Bridge.open(plan, {
    // A busy machine can cause a hold-up anywhere.
    onError: (error) => error.code === 'HELD_UP' || errors.push(error.message),
    onStatus() {},
    ...options,
  });
  onTestFinished(() => opened.close());
  return errors;
}

/** Every frame on a scope, repeats included, as an original peer gets them. */
async function tap(bus, scope) {
  const frames = [];
  await bus.router.subscribe({ scope, deliver: (frame) => frames.push(frame) });
  return frames;
}

/** Sends a mark from each bus in turn to all others, twice, which leaves no earlier copy on its way. */
async function settle(all, scope) {
  const marks = await Promise.all(all.map((bus) => collect(bus, `${scope}/mark`)));
  for (const [index, bus] of [...all, ...all].entries()) {
    await (await bus.informer(`${scope}/mark`)).publish(index);
    await until(() => marks.every((events) => dataOf(events).includes(index)));
  }
}

test('rsb bridge moves events below the target scope, and changes nothing else', async () => {
  const [a, b] = await buses(2);
  const process = startRsb(['bridge', `${at(a, '/from')} -> ${at(b, '/to/here')}`]);
  await process.printed(/forwarding/);
  const [sent, received] = [await collect(a, '/from'), await collect(b, '/to')];
  const informer = await a.informer('/');
  const cause = await informer.publish('stays', { scope: '/fromage' });
  const details = { method: 'NOTE', userTimes: { seen: 2n ** 60n }, causes: [cause], createTime: 1234 };
  await informer.publish(7n, { ...details, scope: '/from/deep', userInfos: { place: 'Küche' } });
  await until(() => received.length === 1);
  const { eventId, sendTime, userInfos } = sent[0];
  expect(received[0]).toMatchObject({
    ...details,
    eventId,
    sendTime,
    userInfos,
    data: 7n,
    scope: '/to/here/deep/',
  });
  expect(await process.stop()).toMatchObject({ code: 0, stdout: '' });
});

test('rsb bridge refuses a certain cycle or a bad filter, and warns of a possible cycle', async () => {
  const [cycle, filter] = await Promise.all([
    rsb(['bridge', 'inprocess:/foo -> inprocess:/foo']),
    rsb(['bridge', 'inprocess:/a -> |colour "red"| inprocess:/b']),
    startRsb(['bridge', 'inprocess:/foo/bar -> inprocess:/foo']).printed(/may be a cycle.*forwarding/s),
  ]);
  expect([cycle.code, cycle.stderr]).toEqual([1, expect.stringMatching(/is a cycle: inprocess:\/foo -> /)]);
  expect([filter.code, filter.stderr]).toEqual([1, expect.stringMatching(/filter \|colour "red"\|/)]);
});

test.for(BROKERS)('calls and introspection cross between socket and %s', async ([, start], context) => {
  const [a, broker] = [await serverBus(), await start(context)];
  const b = await openBus(broker.uri);
  await bridge(`${at(a)} <-> ${broker.uri}`);
  const hellos = await collect(b, '/__rsb/introspection/participants', { raw: true });
  const server = await a.serve('/a', { name: () => 'a' });
  await b.serve('/b', { name: () => 'b' });
  expect([await (await b.remote('/a')).call('name'), await (await a.remote('/b')).call('name')]).toEqual([
    'a',
    'b',
  ]);
  expect(hellos.some(({ scope }) => scope.includes(server.id))).toBe(true);
});

test('calls cross under another scope, where introspection does not follow', async () => {
  const [a, b] = await buses(2);
  await bridge(`${at(a)} <-> ${at(b, '/robots/one')}`);
  const [frames, control] = [await tap(b, '/robots/one/__rsb/'), await tap(a, '/__rsb/')];
  await a.serve('/arm', { lift: (height) => height + 1 });
  await (await b.informer('/robots/one/__rsb/other')).publish('stays');
  expect(await (await b.remote('/robots/one/arm')).call('lift', 1)).toBe(2);
  expect([frames.length, control.some(({ scope }) => scope === '/__rsb/other/')]).toEqual([1, false]);
});

test('filtered events stay behind, and are not counted as lost', async () => {
  const [a, b] = await buses(2);
  await bridge(`${at(a, '/log')} -> |regex "error|fatal"| ${at(b, '/log')}`);
  const [events, informer] = [await collect(b, '/log'), await a.informer('/log')];
  for (const text of ['error', 'fine', 'fatal']) await informer.publish(text);
  await until(() => events.length === 2);
  expect([dataOf(events), b.errors]).toEqual([['error', 'fatal'], []]);
});

test('one forwarding feeds the next, but nothing goes back to where it was', async () => {
  const [a, b, c] = await buses(3);
  await bridge(`${at(a)} -> ${at(b)}; ${at(b, '/x')} <-> ${at(c, '/x')}; ${at(b, '/x')} -> ${at(a, '/x')}`);
  const taps = await Promise.all([a, b, c].map((bus) => tap(bus, '/x/data/')));
  for (const bus of [a, b, c]) await (await bus.informer('/x/data')).publish('once');
  await settle([a, b, c], '/x');
  expect(taps.map((frames) => frames.length)).toEqual([3, 3, 3]);
});

test('an event that another bridge put on two scopes crosses on both', async () => {
  const [a, b, c] = await buses(3);
  await bridge(`${at(a, '/x')} -> ${at(b, '/p')} ${at(b, '/q')}`);
  await bridge(`${at(b)} -> ${at(c)}`);
  const heard = [await collect(c, '/p'), await collect(c, '/q')];
  await (await a.informer('/x')).publish('both');
  await until(() => heard.flat().length === 2);
  expect(heard.map(dataOf)).toEqual([['both'], ['both']]);
});

test.each([
  ['opposite bridges', ([a, b, c]) => [`${a} -> ${b} ${c}`, `${b} ${c} -> ${a}`, `${b} <-> ${c}`]],
  ['parallel bridges', ([a, b, c]) => [`${a} <-> ${b}`, `${a} <-> ${b}`, `${b} <-> ${c}`]],
  ['a ring of bridges', ([a, b, c]) => [`${a} <-> ${b}`, `${b} <-> ${c}`, `${c} <-> ${a}`]],
])('with %s the cycle ends, listeners get each event once and a method runs once', async (_name, layout) => {
  const all = await buses(3);
  for (const text of layout(all.map((bus) => at(bus, '/x')))) await bridge(text);
  const heard = await Promise.all(all.map((bus) => collect(bus, '/x/data')));
  const frames = await tap(all[0], '/x/data/');
  let runs = 0;
  await all[1].serve('/x/service', { count: () => ++runs });
  const informer = await all[0].informer('/x/data');
  for (const index of range(200)) await informer.publish(index);
  await (await all[0].remote('/x/service')).call('count');
  await settle(all, '/x');
  expect([runs, ...heard.map(dataOf)]).toEqual([1, range(200), range(200), range(200)]);
  expect(frames.length).toBeLessThanOrEqual(600);
});

async function floodBehindReader(options) {
  const [a, b] = await buses(2);
  const errors = await bridge(`${at(a, '/bulk')} -> ${at(b, '/bulk')}`, options);
  const [reader, informer] = [await b.reader('/bulk'), await a.informer('/bulk')];
  const flood = { accepted: 0, reader, errors };
  const publishAll = async () => {
    for (; flood.accepted < 120; flood.accepted++) await informer.publish(new Uint8Array(1e6));
  };
  return Object.assign(flood, { done: publishAll() });
}

test('a slow reader behind the bridge slows the publisher, and loses nothing', async () => {
  const flood = await floodBehindReader();
  let [count, lead] = [0, 0];
  for await (const { sequenceNumber } of flood.reader) {
    expect(sequenceNumber).toBe(count);
    lead = Math.max(lead, flood.accepted - count);
    if (++count === 120) break;
    // Slow until the publisher is as far ahead as it can get.
    if (count < 30) await new Promise((resolve) => setTimeout(resolve, 50));
  }
  await flood.done;
  expect([lead < 60, flood.errors]).toEqual([true, []]);
});

test('an absent bus does not hold up the other, and what it missed is counted', async () => {
  const [a, port] = [await serverBus(), await freePort()];
  const serve = () => openBus(`socket://127.0.0.1:${port}?server=1`);
  const [first, statuses] = [await serve(), []];
  const onStatus = ({ connected }) => statuses.push(connected);
  const errors = await bridge(`${at(a, '/x')} -> ${at({ port }, '/x')} inprocess:/x`, { onStatus });
  const [informer, passed] = [await a.informer('/x'), await tap(await openBus('inprocess:'), '/x/')];
  await first.close();
  await until(() => statuses.length === 1);
  for (const _ of range(30)) await informer.publish(new Uint8Array(1e6));
  await until(() => passed.length === 30 && errors.length === 1);
  expect(a.holdUps.at(-1).message).toMatch(/by a bridge to socket:.*which is away/);

  const events = await collect(await serve(), '/x');
  await until(() => statuses.length === 2);
  await informer.publish('fresh');
  await until(() => events.length > 0);
  expect(dataOf(events)).toEqual(['fresh']);
  expect(errors).toEqual([expect.stringMatching(/still away/), expect.stringMatching(/^30 event.* dropped/)]);
});

test('with a queue limit the oldest events are dropped, and the publisher is not slowed', async () => {
  const flood = await floodBehindReader({ maxQueuedEvents: 2 });
  await flood.done;
  for await (const { sequenceNumber } of flood.reader) if (sequenceNumber === 119) break;
  await until(() => flood.errors.length > 1);
  expect(flood.errors.slice(0, 2)).toEqual([
    expect.stringMatching(/More than 2/),
    expect.stringMatching(/were dropped/),
  ]);
});

test('an event too large for the target, or whose scope would be too long, costs only itself', async () => {
  const [a, b] = await buses(2);
  const errors = await bridge(`${at(a, '/x')} -> ${at(b, '/longer')}&maxframesize=4096`);
  const [events, informer] = [await collect(b, '/longer'), await a.informer('/x')];
  await informer.publish(new Uint8Array(4096));
  await informer.publish('long', { scope: `/x/${'y'.repeat(1016)}` });
  await informer.publish('fits', { scope: `/x/${'y'.repeat(1015)}` });
  await until(() => events.length > 0);
  expect([dataOf(events), errors]).toEqual([
    ['fits'],
    [expect.stringMatching(/4096/), expect.stringMatching(/1024/)],
  ]);
});

test.for(BROKERS)(
  'clients of a relay take part in a %s bus, which sends only what they listen to',
  async ([, start], context) => {
    const broker = await start(context);
    const robot = await openBus(broker.uri);
    const relay = await Relay.open(broker.uri, {
      onError: (error) => robot.errors.push(error),
      onStatus() {},
    });
    const server = await StreamServer.start(
      connector(transportOptions('ws', { port: '0' })),
      relay,
      () => {},
    );
    onTestFinished(() => server.close().then(() => relay.close()));
    const [one, other] = [await openBus(server.url), await openBus(server.url)];
    await robot.serve('/robot', { status: () => 'running' });
    await one.serve('/panel', { title: () => 'Panel' });
    const heard = await Promise.all([robot, one, other].map((bus) => collect(bus, '/chat')));
    const status = async (bus) => (await bus.remote('/robot')).call('status');
    expect([await status(one), await status(other)]).toEqual(['running', 'running']);

    const routed = [];
    const route = relay.route.bind(relay);
    relay.route = (frame, ...rest) => routed.push(frame.scope) && route(frame, ...rest);
    await (await robot.informer('/camera')).publish('unwanted');
    for (const bus of [robot, one]) await (await bus.informer('/chat')).publish('hello');
    expect(await (await robot.remote('/panel')).call('title')).toBe('Panel');
    await until(() => heard.flat().length >= 6);
    expect(heard.map((events) => events.map(({ userInfos }) => userInfos))).toEqual(
      range(3).map(() => [{}, {}]),
    );
    expect([routed.includes('/camera/'), robot.errors]).toEqual([false, []]);
  },
);
