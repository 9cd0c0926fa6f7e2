import { expect, test } from 'vitest';
import { transportOptions } from '../../../src/transport/catalog.js';
import { ServerList, urlOf } from '../../../src/transport/nats/servers.js';
import { parseUri } from '../../../src/transport/uri.js';
import { collect, openBus } from '../../support/buses.js';
import { natsServer } from '../../support/nats.js';
import { freePort } from '../../support/ports.js';
import { startScript } from '../../support/processes.js';
import { until } from '../../support/waiting.js';

const serversOf = (uri) => new ServerList(transportOptions('nats', parseUri(uri).options));
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

async function cluster(context) {
  const addresses = [];
  for (const _ of range(0, 3)) addresses.push(`127.0.0.1:${await freePort()}`);
  const nodes = [];
  for (const address of addresses) {
    // Two nodes that dial each other drop one of their routes, with what is on it.
    const routes = addresses.slice(0, nodes.length).map((earlier) => `"nats://${earlier}"`);
    nodes.push(
      await natsServer(context, `cluster { name: test, listen: "${address}", routes: [${routes}] }`),
    );
  }
  return nodes;
}

/** Nodes learn of each other's listeners a moment later, so this publishes until all of them hear it. */
async function settle(source, buses) {
  const scope = `/probe/${crypto.randomUUID()}/`;
  const heard = await Promise.all(buses.map((bus) => collect(bus, scope)));
  const informer = await source.informer(scope);
  await until(async () => (await informer.publish()) && heard.every(({ length }) => length > 0));
}

test.each([
  ['nats:', ['localhost:4222']],
  ['nats://[::1]:5', ['[::1]:5']],
  ['nats://a,b,c:5', ['a:5', 'b:5', 'c:5']],
  ['nats://a?servers=b:1,nats://c,[::1]:2,a', ['a:4222', 'b:1', 'c:4222', '[::1]:2']],
  ['nats:?servers=a:1, b:2,', ['a:1', 'b:2']],
])('%s names its servers', (uri, addresses) => {
  expect(serversOf(uri).candidates().map(urlOf)).toEqual(addresses.map((address) => `nats://${address}`));
});

test('learned servers come before the one that was lost, and must bear the configured name, if any', () => {
  const identities = (uri) => {
    const servers = serversOf(uri);
    servers.update(servers.candidates()[0], ['127.0.0.2:1', '127.0.0.3:1']);
    return servers.candidates().map(({ host, identity }) => `${host} as ${identity}`);
  };
  expect(identities('nats://hub')).toEqual(['127.0.0.2 as hub', '127.0.0.3 as hub', 'hub as hub']);
  expect(identities('nats://127.0.0.2:1')).toEqual(['127.0.0.3 as 127.0.0.3', '127.0.0.2 as 127.0.0.2']);
});

test('a bad server is refused without repeating it', () => {
  for (const server of ['nats://me:hunter2@b', 'b:65536', 'b:0', 'tls://b']) {
    expect(() => serversOf(`nats:?servers=a,${server}`)).toThrow(
      /^NATS server number 2 is not an address\. W/,
    );
  }
});

test('the first server that answers is used, and all are named when none does', async (context) => {
  const [absent, server] = [`127.0.0.1:${await freePort()}`, await natsServer(context)];
  const uri = `nats:?servers=${absent},127.0.0.1:${server.port}`;
  expect((await openBus(uri)).urls).toEqual([server.uri]);
  await server.kill();
  await expect(openBus(uri)).rejects.toThrow(new RegExp(`${absent}.*${server.uri}`));
});

test('a cluster of three loses a node, and events, groups and calls go on', async (context) => {
  const nodes = await cluster(context);
  const staying = [await openBus(nodes[1].uri), await openBus(nodes[2].uri)];
  // One is told of every node. The other knows only the doomed one, and learns of the rest from it.
  const listed = await openBus(`nats:?servers=${nodes.map(({ uri }) => uri).join()}`);
  const learner = await openBus(nodes[0].uri);
  const buses = [learner, ...staying];
  const heard = await Promise.all(buses.map((bus) => collect(bus, '/fleet/')));
  const shares = await Promise.all(buses.map((bus) => collect(bus, '/fleet/', { group: 'workers' })));
  await learner.serve('/robot/', { status: () => 'running' });
  const [informer, robot] = [await listed.informer('/fleet/'), await staying[0].remote('/robot/')];
  const publish = async (from, to) => {
    for (const index of range(from, to)) await informer.publish(new Uint8Array(index % 50 === 7 ? 2e6 : 1));
  };
  const allThere = (count) => until(() => [...heard, shares.flat()].every(({ length }) => length >= count));
  await settle(listed, buses);
  await publish(0, 100);
  await allThere(100);

  await nodes[0].kill();
  await until(() => [listed, learner].every(({ statuses }) => statuses.at(-1)?.connected));
  await settle(listed, buses);
  await publish(100, 200);
  await allThere(200);

  expect(await robot.call('status')).toBe('running');
  const numbers = (events) => events.map(({ sequenceNumber }) => sequenceNumber);
  for (const events of heard) expect(numbers(events)).toEqual(range(0, 200));
  expect(numbers(shares.flat()).sort((a, b) => a - b)).toEqual(range(0, 200));
  expect(staying.flatMap(({ statuses }) => statuses)).toEqual([]);
});

test('a process that the server drops as a slow consumer is told, and resumes', async (context) => {
  const server = await natsServer(context, 'max_pending: 2MB, write_deadline: "1s"');
  const sink = startScript(`
    import { connect } from 'rsb-node';
    const bus = await connect('${server.uri}', { onStatus: (s) => console.log(s.error?.message ?? 'back') });
    await bus.listen('/flood/', ({ data }) => data === 'end' && console.log('resumed'));
    console.log('listening');`);
  await sink.printed(/listening/);
  sink.child.kill('SIGSTOP');
  const informer = await (await openBus(server.uri)).informer('/flood/');
  await until(
    async () => (await informer.publish(new Uint8Array(1e6))) && /Slow Consumer/.test(server.process.stderr),
  );
  sink.child.kill('SIGCONT');
  await sink.printed(/reading too slowly[\s\S]*back/);
  await informer.publish('end');
  await sink.printed(/resumed/);
});
