import { connect as connectNats } from '@nats-io/transport-node';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { isWithin } from '../../../src/event/scope.js';
import { Notification } from '../../../src/payload/generated/messages.js';
import { splitFrame } from '../../../src/transport/broker/fragments.js';
import { Subjects } from '../../../src/transport/nats/subjects.js';
import { notificationOf } from '../../../src/wire/frame.js';
import { collect, openBus, QUIET } from '../../support/buses.js';
import { natsServer } from '../../support/nats.js';
import { freePort } from '../../support/ports.js';
import { until } from '../../support/waiting.js';
import { frameOf } from '../broker/frames.js';

async function plainClient({ uri }) {
  const client = await connectNats({ servers: uri });
  onTestFinished(() => client.close());
  return client;
}

test('a subject matches a subscription exactly when its scope is within that of the listener', () => {
  const subjects = new Subjects('site.rsb');
  const scopes = fc
    .array(fc.constantFrom('a/', 'ab/', 'event/', '_/'), { maxLength: 3 })
    .map((names) => `/${names.join('')}`);
  const matches = (pattern, subject) =>
    new RegExp(`^${pattern.replaceAll('.', '\\.').replace('*', '[^.]+').replace('>', '.+')}$`).test(subject);
  fc.assert(
    fc.property(scopes, scopes, (scope, listener) => {
      for (const subject of [
        subjects.whole(scope),
        subjects.fragment(scope, 0),
        subjects.fragment(scope, 1),
      ]) {
        expect(matches(subjects.below(listener, '*'), subject)).toBe(isWithin(scope, listener));
        expect(subjects.scopeOf(subject)).toBe(scope);
      }
    }),
  );
});

test('the server sends a bus only the scopes that it listens to', async (context) => {
  const monitor = `127.0.0.1:${await freePort()}`;
  const { uri } = await natsServer(context, `http: ${monitor}`);
  const [robot, ear] = [await openBus(uri, QUIET), await openBus(uri, QUIET)];
  const events = await collect(ear, '/robot/audio/');
  await (await ear.listen('/robot/camera/', () => {})).close();
  await ear.listen('/elsewhere/', () => {});
  const informer = await robot.informer('/robot/');
  for (const size of [10, 3e6]) await informer.publish(new Uint8Array(size), { scope: '/robot/camera/' });
  await informer.publish('sound', { scope: '/robot/audio/left/' });
  await until(() => events.length > 0);
  const connections = async () => (await (await fetch(`http://${monitor}/connz`)).json()).connections;
  // The server counts what it has read only after passing it on.
  await until(async () => (await connections())[0].in_msgs === 5);
  expect((await connections()).map((connection) => connection.out_msgs)).toEqual([0, 1]);
});

test('any NATS client can read events, and a prefix keeps buses apart', async (context) => {
  const server = await natsServer(context);
  const [lab, other] = [
    await openBus(`${server.uri}?prefix=site.lab`, QUIET),
    await openBus(server.uri, QUIET),
  ];
  const client = await plainClient(server);
  const messages = client.subscribe('>', { max: 1 });
  await client.flush();
  const overheard = await collect(other, '/');
  await (await lab.informer('/foo/bar/')).publish('hello');
  for await (const { subject, data } of messages) {
    expect(subject).toBe('site.lab.event.foo.bar.~');
    expect(Buffer.from(Notification.decode(data).data).toString()).toBe('hello');
  }
  client.publish('rsb.event.foo.bar.~', notificationOf(frameOf('from outside')));
  await until(() => overheard.length > 0);
  expect(overheard.map(({ data }) => data)).toEqual(['from outside']);
});

test('junk, and events that claim another scope than their subject, cost only themselves', async (context) => {
  const server = await natsServer(context);
  const [bus, client] = [await openBus(server.uri, QUIET), await plainClient(server)];
  const events = await collect(bus, '/');
  for (let index = 0; index < 100; index++) client.publish('rsb.event.foo.~', 'junk');
  client.publish('rsb.event.foo.~fragment', '');
  client.publish('rsb.event.other.~', notificationOf(frameOf('forged')));
  client.publish('rsb.event.other.~fragment', splitFrame(frameOf('forged'), 1000)[0]);
  client.publish('rsb.event.foo.bar.~', notificationOf(frameOf('good')));
  await until(() => events.length > 0);
  expect(events.map(({ data }) => data)).toEqual(['good']);
  expect(bus.errors.map(({ code }) => code)).toEqual(Array(3).fill('PROTOCOL_VIOLATION'));
});

test('the longest scope, prefix and group fit the default control line', async (context) => {
  const uri = `${(await natsServer(context)).uri}?prefix=${'p'.repeat(128)}`;
  const [source, sink] = [await openBus(uri), await openBus(uri)];
  const scope = `/${'a/'.repeat(510)}bc/`;
  const heard = [await collect(sink, scope), await collect(sink, scope, { group: 'g'.repeat(128) })];
  await (await source.informer(scope)).publish(new Uint8Array(2e6));
  await until(() => heard.every(({ length }) => length === 1));
  expect([scope.length, source.errors, sink.errors]).toEqual([1024, [], []]);
  for (const prefix of ['p'.repeat(129), 'a.*', 'a..b', '']) {
    await expect(openBus(uri.replace(/p+$/, prefix))).rejects.toThrow(/option prefix/);
  }
});

test("events on both sides of the server's own max_payload arrive", async (context) => {
  const { uri } = await natsServer(context, 'max_payload: 4096');
  const [source, sink] = [await openBus(uri), await openBus(uri)];
  const events = await collect(sink, '/edge/');
  const informer = await source.informer('/edge/');
  const sizes = Array.from({ length: 150 }, (_, index) => 3950 + index);
  for (const size of sizes) await informer.publish(new Uint8Array(size));
  await informer.publish('', { userInfos: { note: 'x'.repeat(5000) } });
  await until(() => events.length === sizes.length);
  expect(events.map(({ data }) => data.length)).toEqual(sizes);
  expect(source.errors).toMatchObject([{ message: expect.stringMatching(/was not sent: its metadata/) }]);
});

test('buses whose prefixes continue one another never meet', async (context) => {
  const server = await natsServer(context, 'max_payload: 4096');
  const buses = [];
  for (const prefix of ['rsb', 'rsb.lab', 'rsb.lab.one', 'rsb.event', 'rsb.rest']) {
    const join = () => openBus(`${server.uri}?prefix=${prefix}`, QUIET);
    const [sender, bus] = [await join(), await join()];
    for (const scope of ['/event/', '/rest/', '/one/']) await collect(bus, scope);
    buses.push({ prefix, bus, heard: await collect(bus, '/'), informer: await sender.informer('/a/') });
  }
  for (const last of [false, true]) {
    for (const { prefix, informer } of buses) await informer.publish(last ? prefix : prefix.padEnd(9000));
    await until(() => buses.every(({ heard }) => heard.length >= (last ? 2 : 1)));
  }
  for (const { prefix, bus, heard } of buses) {
    expect([heard.map(({ data }) => data.trim()), bus.errors]).toEqual([[prefix, prefix], []]);
  }
});
