import { InputError } from '../../errors.js';
import { delay } from '../../schedule.js';
import { ConnectionError } from '../errors.js';
import type { TransportOptions } from '../options.js';
import { type Channel, type Connector, streamLimits, streamRole } from '../stream/connector.js';
import { openStream } from '../stream/stream-dialer.js';
import type { Transport, TransportHost } from '../transport.js';
import { findBuses } from './browse.js';
import { namedUri, sameName } from './names.js';
import type { FoundBus } from './service.js';

const LOOKUP_TIMEOUT_MS = 4000;
/** Reconnecting tries several times a second, which is too often to ask a whole network. */
const LOOKUP_INTERVAL_MS = 1000;

/** The options of a client of the bus where it is now. */
async function locate(
  name: string,
  options: TransportOptions,
  signal: AbortSignal,
): Promise<TransportOptions> {
  const { scheme } = options;
  const isWanted = (candidate: FoundBus): boolean => sameName(candidate.name, name);
  const buses = await findBuses({ timeout: LOOKUP_TIMEOUT_MS, signal, until: isWanted });
  const bus = buses.find(isWanted);
  if (!bus) {
    throw new ConnectionError(
      `No bus named "${name}" answered within ${LOOKUP_TIMEOUT_MS / 1000} s. See which do with ` +
        '"rsb discover"; a server announces itself with --advertise.',
    );
  }
  const port = bus.ports.get(scheme);
  if (port === undefined) {
    const offers = [...bus.ports.keys()].map((offered) => namedUri(offered, bus.name));
    throw new ConnectionError(`The bus "${name}" does not offer ${scheme}. Use ${offers.join(' or ')}.`);
  }
  // A certificate must vouch for the name that the user asked for, not for what the network answered.
  const servername = options.text('servername') || name;
  return options.with({ host: bus.address, port: String(port), server: '0', servername }, 'discovery');
}

/** Joins an advertised bus as a client. Each reconnect looks the name up anew, and so follows a move. */
export async function openByName(
  name: string,
  options: TransportOptions,
  host: TransportHost,
  connectorAt: ((options: TransportOptions) => Connector) | undefined,
): Promise<Transport> {
  const url = namedUri(options.scheme, name);
  if (!connectorAt) throw new InputError(`Cannot join ${url}: only socket, ws and wss buses are advertised.`);
  const notServer = (): InputError =>
    new InputError(`${url} names another server. To be that server, run "rsb server --advertise NAME".`);
  if (streamRole(options) === 'server') throw notServer();
  let nextLookup = 0;
  const dial = async (signal: AbortSignal): Promise<Channel> => {
    await delay(Math.max(nextLookup - performance.now(), 0), signal);
    nextLookup = performance.now() + LOOKUP_INTERVAL_MS;
    return connectorAt(await locate(name, options, signal)).dial(signal);
  };
  const listen = (): Promise<never> => Promise.reject(notServer());
  const connector: Connector = { url, role: 'client', limits: streamLimits(options), dial, listen };
  return openStream(connector, host);
}
