import { onTestFinished } from 'vitest';
import { connect } from '../../src/index.js';
import { freePort } from './ports.js';
import { startRsb } from './processes.js';

/** Options for a bus that sends nothing of its own accord. */
export const QUIET = { config: { 'introspection.enabled': 0 } };

/** A bus that is closed when the test ends. It collects its `errors` and `statuses`.
 * Warnings of being held up, which a busy machine can cause anywhere, go to `holdUps`. */
export async function openBus(uri, options = {}) {
  const errors = [];
  const holdUps = [];
  const statuses = [];
  const bus = await connect(uri, {
    onError: (error) => (error.code === 'HELD_UP' ? holdUps : errors).push(error),
    onStatus: (status) => statuses.push(status),
    ...options,
  });
  onTestFinished(() => bus.close());
  return Object.assign(bus, { errors, holdUps, statuses });
}

/** A bus that is the server on a free port. Clients join at `uri`, or through the variables in `env`. */
export async function serverBus(query = '') {
  const bus = await openBus(`socket://127.0.0.1:0?server=1&${query}`);
  return Object.assign(bus, addressOf(Number(new URL(bus.urls[0]).port)));
}

/** `rsb server` in a process of its own. */
export async function serverProcess({ port, query = '' } = {}) {
  const address = addressOf(port ?? (await freePort()));
  const server = startRsb(['server', `socket://127.0.0.1:${address.port}?${query}`]);
  await server.printed(/serving/);
  return Object.assign(server, address);
}

function addressOf(port) {
  const env = {
    RSB_TRANSPORT_SOCKET_HOST: '127.0.0.1',
    RSB_TRANSPORT_SOCKET_PORT: String(port),
    RSB_TRANSPORT_SOCKET_SERVER: '0',
  };
  return { port, uri: `socket://127.0.0.1:${port}?server=0`, env };
}

/** Listens, and gives the growing list of events. */
export async function collect(bus, scope, options) {
  const events = [];
  await bus.listen(scope, (event) => void events.push(event), options);
  return events;
}
