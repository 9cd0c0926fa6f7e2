import { expect, test } from 'vitest';
import { planBridge } from '../../src/bus/bridge/plan.js';
import { parseSpecification } from '../../src/bus/bridge/specification.js';
import { Configuration } from '../../src/bus/configuration/configuration.js';
import { busKey } from '../../src/transport/bus-key.js';

const configuration = await Configuration.load({}, { env: { RSB_CONFIG_FILES: '' }, cwd: '/' });
const keyOf = (uri) => busKey(configuration.transportsFor(uri), uri);

test.for([
  ['/a', 'socket://localhost:55555/b', true],
  ['tcp://127.0.0.1?server=0', 'socket://LOCALHOST', true],
  ['socket:', 'socket://robot', false],
  ['socket://localhost:0/a', 'socket://localhost:0/b', false],
  ['nats:', 'nats:?prefix=lab', false],
  ['nats://a:1@host', 'nats://b:2@host', false],
])('%s and %s are one bus: %s', ([one, other, same]) => {
  expect(keyOf(one) === keyOf(other)).toBe(same);
});

test('a bridge joins once for each login, and a URI without one shares it', () => {
  const usersOf = (text) =>
    Array.from(planBridge(parseSpecification(text), configuration).buses.values(), (bus) => bus.text('user'));
  expect(usersOf('nats://a:1@host/x -> nats://b:2@host/x')).toEqual(['a', 'b']);
  expect(usersOf('nats://host/x -> nats://b:2@host/y')).toEqual(['b']);
});
