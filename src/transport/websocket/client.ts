// The part of a client that Node and a page share.
import { codeOf } from '../../errors.js';
import { atMost, deferred } from '../../schedule.js';
import { ConnectionError, RefusedError } from '../errors.js';
import type { TransportOptions } from '../options.js';
import type { Channel, ChannelEvents } from '../stream/connector.js';
import { formatAddress } from '../uri.js';

export interface ServerAddress {
  readonly host: string;
  readonly port: number;
  /** Names the bus to people. */
  readonly url: string;
  /** What a WebSocket opens. */
  readonly href: string;
}

export function serverAddress(options: TransportOptions): ServerAddress {
  const host = options.text('host') || 'localhost';
  const port = options.integer('port', 0, 65_535);
  const url = `${options.scheme}://${formatAddress(host, port)}`;
  const path = options.text('path');
  if (!/^\/[^\s?#]*$/.test(path)) options.refuse('path', 'a URL path such as /bus');
  try {
    return { host, port, url, href: new URL(url + path).href };
  } catch {
    return options.refuse('host', 'a host name or an address');
  }
}

export interface Attempt {
  readonly url: string;
  /** The remedy in the error, given the code of the failure. */
  advice(code: string): string;
  /** Milliseconds. */
  readonly timeout: number;
  readonly signal: AbortSignal;
}

/** Waits for the server's verdict on a channel that is still connecting: its first bytes, or a refusal. */
export async function whenAdmitted(channel: Channel, attempt: Attempt): Promise<Channel> {
  const { url, advice, timeout, signal } = attempt;
  const early: ((events: ChannelEvents) => void)[] = [];
  let owner: ChannelEvents | undefined;
  let admitted = false;
  let failure: Error | undefined;
  const verdict = deferred();
  const pass = (event: (events: ChannelEvents) => void): void => {
    if (owner) event(owner);
    else early.push(event);
  };
  channel.start({
    data(chunk) {
      admitted = true;
      pass((events) => events.data(chunk));
      verdict.resolve();
    },
    end: () => pass((events) => events.end()),
    close(error) {
      failure = error ?? new Error('the server closed the connection');
      pass((events) => events.close(error));
      verdict.resolve();
    },
  });
  await atMost(timeout, verdict.promise, signal);

  if (!admitted) {
    const reason = failure?.message ?? `no greeting within ${timeout / 1000} s`;
    // A server that exits resets the connections that it has not admitted yet.
    const cause = codeOf(failure) === 'ECONNRESET' ? failure : undefined;
    const error =
      failure instanceof RefusedError
        ? new RefusedError(`${url} refused this client: ${reason}`)
        : new ConnectionError(`Cannot connect to ${url}: ${reason}. ${advice(codeOf(failure) ?? '')}`, {
            cause,
          });
    channel.destroy();
    throw error;
  }
  const handOver = (events: ChannelEvents): void => {
    owner = events;
    for (const event of early.splice(0)) event(events);
  };
  // Not at once: a link starts its channel before it is fully constructed.
  return { ...channel, start: (events) => queueMicrotask(() => handOver(events)) };
}
