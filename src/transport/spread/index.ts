import { openBroker } from '../broker/broker.js';
import { ConnectionError } from '../errors.js';
import { type ConnectionLimits, connectionLimits, type TransportOptions } from '../options.js';
import type { Session } from '../session.js';
import { whileOpening } from '../socket/dial.js';
import type { OpenTransport } from '../transport.js';
import { formatAddress } from '../uri.js';
import { logIn } from './login.js';
import { SpreadSession } from './spread-session.js';

/** With the header and the groups, this fits the daemon's 100 packets of 1424 bytes. */
const MAX_FRAGMENT_SIZE = 140_000;

interface SpreadOptions extends ConnectionLimits {
  readonly address: { host: string; port: number };
  readonly maxFragmentSize: number;
  readonly maxRate: number;
}

function readOptions(options: TransportOptions): SpreadOptions {
  return {
    address: { host: options.text('host') || 'localhost', port: options.integer('port', 1, 65_535) },
    ...connectionLimits(options),
    maxFragmentSize: options.integer('maxfragmentsize', 100, MAX_FRAGMENT_SIZE),
    maxRate: options.integer('maxrate', 0, 1_000_000),
  };
}

export { readOptions as check };

export const open: OpenTransport = async (options, host) => {
  const { address, ...limits } = readOptions(options);
  const url = `spread://${formatAddress(address.host, address.port)}`;
  const settings = { url, host, ...limits };
  const advice = 'Start the Spread daemon there, or check the options host and port.';

  async function dial(signal: AbortSignal): Promise<Session> {
    const login = await logIn({ ...address, url, advice, timeout: settings.silenceTimeout, signal });
    login.socket.setNoDelay(limits.noDelay);
    const session = new SpreadSession(login, settings);
    // A daemon that has just started takes logins for some seconds before it passes messages on.
    await whileOpening(login.socket, session.ping(), { signal });
    if (session.isOpen) return session;
    throw new ConnectionError(`Cannot use ${url}: ${await session.closed}. Check the daemon's log.`);
  }

  return openBroker({ maxFrameSize: settings.maxFrameSize, dial }, host);
};
