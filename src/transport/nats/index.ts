import type { RsbError } from '../../errors.js';
import { openBroker } from '../broker/broker.js';
import { AccessDeniedError, ConnectionError } from '../errors.js';
import { type ConnectionLimits, connectionLimits, type TransportOptions } from '../options.js';
import type { Session } from '../session.js';
import type { OpenTransport } from '../transport.js';
import { loadCredentials } from './credentials.js';
import { dialNats, type Login } from './dial.js';
import { NatsLink } from './nats-link.js';
import { NatsSession } from './nats-session.js';
import { ServerList, urlOf } from './servers.js';
import { checkGroup, Subjects } from './subjects.js';

const PREFIX = /^(?=.{1,128}$)[\w-]+(?:\.[\w-]+)*$/;

function readOptions(
  options: TransportOptions,
): ConnectionLimits & { servers: ServerList; subjects: Subjects } {
  const prefix = options.text('prefix');
  if (!PREFIX.test(prefix))
    options.refuse('prefix', 'a subject without wildcards, of at most 128 characters');
  options.boolean('tls');
  return { servers: new ServerList(options), subjects: new Subjects(prefix), ...connectionLimits(options) };
}

export { readOptions as check };

/** Joins a NATS server or cluster. */
export const open: OpenTransport = async (options, host) => {
  const { servers, ...limits } = readOptions(options);
  const { maxFrameSize, silenceTimeout: timeout, noDelay } = limits;

  async function logIn(login: Login, signal: AbortSignal): Promise<Session> {
    const onCluster = (addresses?: string[]): void => servers.update(login.server, addresses);
    const settings = { ...limits, host, url: urlOf(login.server) };
    const dialLink = async (stop: AbortSignal): Promise<NatsLink> =>
      new NatsLink(await dialNats(login, stop), settings, onCluster);
    return new NatsSession(settings.url, await dialLink(signal), dialLink);
  }

  async function dial(signal: AbortSignal): Promise<Session> {
    const credentials = await loadCredentials(options);
    const failures: RsbError[] = [];
    for (const server of servers.candidates()) {
      try {
        return await logIn({ server, credentials, timeout, noDelay }, signal);
      } catch (error) {
        if (signal.aborted) throw error;
        failures.push(error as RsbError);
      }
    }
    const denial = failures.find((failure) => failure instanceof AccessDeniedError);
    throw denial ?? new ConnectionError(failures.map(({ message }) => message).join(' '));
  }

  return openBroker({ maxFrameSize, checkGroup, dial }, host);
};
