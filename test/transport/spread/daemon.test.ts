import { expect, test } from 'vitest';
import { splitFrame } from '../../../src/transport/broker/fragments.js';
import { logIn } from '../../../src/transport/spread/login.js';
import { encodeMessage, groupsOf, Service } from '../../../src/transport/spread/message.js';
import { collect, openBus } from '../../support/buses.js';
import { rsb, startScript } from '../../support/processes.js';
import { spreadDaemon } from '../../support/spread.js';
import { until } from '../../support/waiting.js';
import { frameOf } from '../broker/frames.js';

test("rsb call 'spread:/mycomponent/control/status()' is answered", async (context) => {
  const { uri, port } = await spreadDaemon(context);
  await (await openBus(uri)).serve('/mycomponent/control/', { status: () => 'running' });
  const env = { RSB_TRANSPORT_SPREAD_PORT: String(port) };
  expect(await rsb(['call', 'spread:/mycomponent/control/status()'], { env })).toMatchObject({
    code: 0,
    stdout: '"running"\n',
  });
});

test('the event of a big-endian client arrives', async (context) => {
  const { uri, port } = await spreadDaemon(context);
  const events = await collect(await openBus(uri), '/foo/');
  const request = { host: '127.0.0.1', port, url: uri, timeout: 60_000, signal: context.signal };
  const { socket, privateGroup: sender } = await logIn(request);
  const [data] = splitFrame(frameOf('big'), 1000);
  socket.write(encodeMessage({ service: Service.fifo, sender, groups: groupsOf('/foo/bar/'), data }, false));
  await until(() => events.length > 0);
  socket.destroy();
  expect(events[0].data).toBe('big');
});

test('the largest fragments pass on a scope of 42 names, and one name more is reported', async (context) => {
  const { uri } = await spreadDaemon(context);
  const [source, sink] = [await openBus(`${uri}?maxfragmentsize=140000`), await openBus(uri)];
  const events = await collect(sink, '/a/');
  const informer = await source.informer('/a/');
  for (const depth of [43, 42])
    await informer.publish(new Uint8Array(5e5), { scope: `/${'a/'.repeat(depth)}` });
  await until(() => events.length > 0);
  expect(events.map(({ sequenceNumber }) => sequenceNumber)).toEqual([1]);
  expect(source.errors).toMatchObject([{ message: expect.stringMatching(/at most 42 names/) }]);
});

test('a busy listener does not make its session fall behind', async (context) => {
  const { uri } = await spreadDaemon(context);
  const [source, sink] = [await openBus(uri), await openBus(uri)];
  const reader = await sink.reader('/many/', { queue: { size: 10, stallTimeout: 60_000 } });
  const informer = await source.informer('/many/');
  for (let index = 0; index < 5000; index++) await informer.publish(new Uint8Array(1000));
  await until(() => reader.pending === 5000);
  expect(sink.statuses).toEqual([]);
});

test('a frozen process is dropped by the daemon, is told why, rejoins and counts its loss', async (context) => {
  const { uri } = await spreadDaemon(context);
  const sink = startScript(`
    import { connect } from 'rsb-node';
    const bus = await connect('${uri}', { onStatus: (s) => console.log(s.error?.message ?? 'back') });
    await bus.listen('/flood/', ({ data }) => data === 'end' && console.log('resumed'));
    console.log('listening');`);
  await sink.printed(/listening/);
  sink.child.kill('SIGSTOP');
  const source = await openBus(`${uri}?maxrate=0`);
  const informer = await source.informer('/flood/');
  for (let index = 0; index < 4000; index++) await informer.publish(new Uint8Array(2000));
  await source.listen('/flushed/', () => {});
  sink.child.kill('SIGCONT');
  await sink.printed(/1000 messages behind[\s\S]*back/);
  await informer.publish('end');
  await sink.printed(/resumed/);
  await sink.printed(/Lost \d+ event/);
});

test('a daemon that admits by address lets in only the listed ones', async (context) => {
  const admitting = (address) =>
    spreadDaemon(context, {
      config: 'AllowedAuthMethods = "IP"',
      files: { 'spread.access_ip': `${address}\n` },
    });
  expect((await openBus((await admitting('127.0.0.1')).uri)).connected).toBe(true);
  await expect(openBus((await admitting('127.0.0.2')).uri)).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
});
