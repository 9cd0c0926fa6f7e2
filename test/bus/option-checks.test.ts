import { Socket } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect, InputError, introspect } from '../../src/index.js';
import { openBus } from '../support/buses.js';

const id = { senderId: 'd8fbfef4-4eb0-4c89-9716-c425ded3c527', sequenceNumber: 0 };
const listen = (options) => (bus) => bus.listen('/a', () => {}, options);
const publish = (options) => async (bus) => (await bus.informer('/a')).publish(1, options);
const call = (options) => async (bus) => (await bus.remote('/a')).call('b', 1, options);
const open = (options) => () => connect('inprocess:', options);

test.for([
  ['filters must be a list', listen({ filters: () => true })],
  ['A filter must be a function', listen({ filters: ['/a'] })],
  ['queue must be a plain object', listen({ queue: 1 })],
  ['raw must be true or false', listen({ raw: 'false' })],
  ['The options must be', listen(null)],
  ['The options must be', (bus) => bus.informer('/a', 'bytes')],
  ['The options must be', publish('/a/b')],
  ['causes must be a list', publish({ causes: id })],
  ['causes must be a list', call({ causes: id })],
  ['A cause is an event', publish({ causes: [undefined] })],
  ['userInfos must be a plain object', publish({ userInfos: 'text' })],
  ['userTimes must be a plain object', publish({ userTimes: new Map([['a', 1]]) })],
  ['The options must be', call(1000)],
  ['signal must be an AbortSignal', call({ signal: new AbortController() })],
  ['The methods must be', (bus) => bus.serve('/a')],
  ['onChange must be a function', (bus) => introspect(bus, { onChange: true })],
  ['types must be a list', open({ types: { wireSchema: 'a' } })],
  ['config must be a plain object', open({ config: 'rsb.conf' })],
  ['onError must be a function', open({ onError: 'log' })],
  ['onStatus must be a function', open({ onStatus: 'log' })],
])('an option of the wrong shape is refused: %s', async ([message, use]) => {
  const error = await use(await openBus('inprocess:')).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});

test.for([
  ['socket', '&nodelay=0', {}],
  ['socket', '', { 'transport.socket.nodelay': 0 }],
  ['ws', '&nodelay=0', {}],
])('nodelay is honoured by %s, given as %j %j', async ([scheme, query, config]) => {
  const setNoDelay = vi.spyOn(Socket.prototype, 'setNoDelay');
  onTestFinished(() => setNoDelay.mockRestore());
  const server = await openBus(`${scheme}://127.0.0.1:0?server=1${query}`, { config });
  await openBus(`${server.urls[0]}?server=0${query}`, { config });
  const last = new Map(setNoDelay.mock.contexts.map((socket, at) => [socket, setNoDelay.mock.calls[at][0]]));
  expect([...last.values()]).toEqual([false, false]);
});
