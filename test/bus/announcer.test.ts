import { expect, test } from 'vitest';
import { PARTICIPANTS_SCOPE, processScope } from '../../src/bus/introspection/scopes.js';
import { formatUuid } from '../../src/event/uuid.js';
import { collect, openBus, serverBus } from '../support/buses.js';
import { until } from '../support/waiting.js';

async function observed(config = {}) {
  const observer = await serverBus();
  const events = await collect(observer, PARTICIPANTS_SCOPE);
  const queries = await observer.informer(PARTICIPANTS_SCOPE);
  const answersTo = async (data, options, count) => {
    const { eventId } = await queries.publish(data, options);
    const answers = () => events.filter(({ causes }) => causes[0]?.eventId === eventId);
    return until(() => answers().length === count && answers());
  };
  return { observer, events, answersTo, bus: await openBus(observer.uri, { config }) };
}

test('participants say Hello with their parent and process, and Bye', async () => {
  const { events, bus } = await observed({ 'introspection.displayname': 'arm' });
  const server = await bus.serve('/robot', { status() {} });
  await server.close();
  await until(() => events.length === 4);
  const [own, method, ...byes] = events;
  expect(own.scope).toBe(`${PARTICIPANTS_SCOPE}${server.id}/`);
  expect(own.data).toMatchObject({
    kind: 'local-server',
    process: { id: String(process.pid), displayName: 'arm' },
  });
  expect([method.data.scope, formatUuid(method.data.parent)]).toEqual(['/robot/status/', server.id]);
  expect(byes.map(({ wireSchema }) => wireSchema)).toEqual(Array(2).fill('.rsb.protocol.introspection.Bye'));
});

test('surveys, queries and pings are answered, whatever the letter case of the id', async () => {
  const { answersTo, bus } = await observed();
  const informer = await bus.informer('/a');
  await bus.reader('/b');
  const one = { method: 'REQUEST', scope: PARTICIPANTS_SCOPE + informer.id.toUpperCase() };
  const kinds = (answers) => answers.map(({ data }) => data.kind ?? data);
  expect(kinds(await answersTo(undefined, { method: 'SURVEY' }, 2))).toEqual(['informer', 'reader']);
  expect(kinds(await answersTo('ping', { method: 'SURVEY' }, 2))).toEqual(['pong', 'pong']);
  expect(kinds(await answersTo(undefined, one, 1))).toEqual(['informer']);
  expect(kinds(await answersTo('ping', one, 1))).toEqual(['pong']);
});

test('echo repeats any payload and tells when the request was sent and received', async () => {
  const { observer, events, bus } = await observed();
  await bus.informer('/a');
  const { host, process } = (await until(() => events[0])).data;
  const reply = await (await observer.remote(processScope(host.id, process.id))).request('echo', 5n);
  expect(reply.data).toBe(5n);
  expect(reply.userTimes['request.receive']).toBeGreaterThanOrEqual(reply.userTimes['request.send']);
});

test('with introspection off, nothing is announced', async () => {
  const { observer, events, bus } = await observed({ 'introspection.enabled': false });
  const informer = await bus.informer('/a');
  const reader = await observer.reader('/a');
  await informer.publish(1);
  await reader.read();
  expect(events.map(({ data }) => data.kind)).toEqual(['reader']);
});
