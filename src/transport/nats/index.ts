import type { RsbError } from '../../errors.js';
import { QueuedSession } from '../broker/queued-session.js';
import { BROKER_TIMING, type SessionLimits, sessionLimits } from '../broker/settings.js';
import { AccessDeniedError, ConnectionError } from '../errors.js';
import type { TransportOptions } from '../options.js';
import { ReconnectingTransport } from '../reconnecting-transport.js';
import type { Dialer, Session } from '../session.js';
import type { OpenTransport, TransportHost } from '../transport.js';
import { loadCredentials } from './credentials.js';
import { dialNats, type Login } from './dial.js';
import { type LinkSettings, NatsLink } from './nats-link.js';
import { NatsSession } from './nats-session.js';
import { ServerList, urlOf } from './servers.js';
import { checkGroup, Subjects } from './subjects.js';

const PREFIX = /^(?=.{1,128}$)[\w-]+(?:\.[\w-]+)*$/;

function readOptions(options: TransportOptions): SessionLimits & { servers: ServerList; subjects: Subjects } {
  const prefix = options.text('prefix');
  if (!PREFIX.test(prefix))
    options.refuse('prefix', 'a subject without wildcards, of at most 128 characters');
  for (const name of ['tls', 'tcpnodelay']) options.boolean(name);
  return { servers: new ServerList(options), subjects: new Subjects(prefix), ...sessionLimits(options) };
}

export { readOptions as check };

/** A NATS server or cluster. */
class NatsDialer implements Dialer {
  readonly rejoinGrace = BROKER_TIMING.rejoinGrace;
  readonly closePatience = BROKER_TIMING.closePatience;
  readonly checkGroup = checkGroup;
  readonly maxFrameSize: number;
  readonly #options: TransportOptions;
  readonly #servers: ServerList;
  readonly #settings: Omit<LinkSettings, 'url'>;

  constructor(options: TransportOptions, host: TransportHost) {
    const { servers, ...settings } = readOptions(options);
    this.#options = options;
    this.#servers = servers;
    this.#settings = { host, ...settings };
    this.maxFrameSize = this.#settings.maxFrameSize;
  }

  async dial(signal: AbortSignal): Promise<Session> {
    const credentials = await loadCredentials(this.#options);
    const noDelay = this.#options.boolean('tcpnodelay');
    const failures: RsbError[] = [];
    for (const server of this.#servers.candidates()) {
      try {
        return await this.#logIn(
          { server, credentials, timeout: this.#settings.silenceTimeout, noDelay },
          signal,
        );
      } catch (error) {
        if (signal.aborted) throw error;
        failures.push(error as RsbError);
      }
    }
    const denial = failures.find((failure) => failure instanceof AccessDeniedError);
    throw denial ?? new ConnectionError(failures.map(({ message }) => message).join(' '));
  }

  async #logIn(login: Login, signal: AbortSignal): Promise<Session> {
    const onCluster = (addresses?: string[]): void => this.#servers.update(login.server, addresses);
    const settings = { ...this.#settings, url: urlOf(login.server) };
    const dialLink = async (stop: AbortSignal): Promise<NatsLink> =>
      new NatsLink(await dialNats(login, stop), settings, onCluster);
    return new QueuedSession(new NatsSession(settings.url, await dialLink(signal), dialLink));
  }
}

export const open: OpenTransport = async (options, host) =>
  ReconnectingTransport.open(new NatsDialer(options, host), host);
