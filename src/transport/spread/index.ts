import { QueuedSession } from '../broker/queued-session.js';
import { BROKER_TIMING, type SessionLimits, sessionLimits } from '../broker/settings.js';
import { ConnectionError } from '../errors.js';
import type { TransportOptions } from '../options.js';
import { ReconnectingTransport } from '../reconnecting-transport.js';
import type { Session } from '../session.js';
import type { OpenTransport } from '../transport.js';
import { formatAddress } from '../uri.js';
import { logIn } from './login.js';
import { SpreadSession } from './spread-session.js';

/** With the header and the groups, this fits the daemon's 100 packets of 1424 bytes. */
const MAX_FRAGMENT_SIZE = 140_000;

interface SpreadOptions extends SessionLimits {
  readonly address: { host: string; port: number };
  readonly noDelay: boolean;
  readonly maxFragmentSize: number;
  readonly maxRate: number;
}

function readOptions(options: TransportOptions): SpreadOptions {
  return {
    address: { host: options.text('host') || 'localhost', port: options.integer('port', 1, 65_535) },
    noDelay: options.boolean('tcpnodelay'),
    ...sessionLimits(options),
    maxFragmentSize: options.integer('maxfragmentsize', 100, MAX_FRAGMENT_SIZE),
    maxRate: options.integer('maxrate', 0, 1_000_000),
  };
}

export { readOptions as check };

export const open: OpenTransport = async (options, host) => {
  const { address, noDelay, ...limits } = readOptions(options);
  const url = `spread://${formatAddress(address.host, address.port)}`;
  const settings = { url, host, ...limits };
  const advice = 'Start the Spread daemon there, or check the options host and port.';

  async function dial(signal: AbortSignal): Promise<Session> {
    const login = await logIn({ ...address, url, advice, timeout: settings.silenceTimeout, signal });
    login.socket.setNoDelay(noDelay);
    const session = new SpreadSession(login, settings);
    // A daemon that has just started takes logins for some seconds before it passes messages on.
    const giveUp = (): void => void login.socket.destroy();
    signal.addEventListener('abort', giveUp);
    await session.ping();
    signal.removeEventListener('abort', giveUp);
    if (session.isOpen) return new QueuedSession(session);
    throw new ConnectionError(`Cannot use ${url}: ${await session.closed}. Check the daemon's log.`);
  }

  return ReconnectingTransport.open({ ...BROKER_TIMING, maxFrameSize: settings.maxFrameSize, dial }, host);
};
