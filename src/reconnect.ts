// Connecting again and again, for anything that talks to a server.
import { messageOf } from './errors.js';
import { delay } from './schedule.js';

const DEFAULT_PAUSE_MS = 250;

export interface RetryOptions {
  /** Ends the trying. */
  signal?: AbortSignal;
  /** The longest wait after a failure, in milliseconds. It is cut by up to half, so that clients spread out. */
  pause?: number | ((error: unknown) => number);
  /** Told why an attempt failed, unless the one before failed with the same message. */
  onFailure?(error: unknown): void;
}

/** Repeats `attempt` until it resolves. Resolves with undefined if the signal aborts first; never rejects. */
export async function keepTrying<Result>(
  attempt: () => Promise<Result>,
  { signal, pause = DEFAULT_PAUSE_MS, onFailure }: RetryOptions = {},
): Promise<Result | undefined> {
  let lastMessage: string | undefined;
  while (!signal?.aborted) {
    try {
      return await attempt();
    } catch (error) {
      if (signal?.aborted) break;
      if (messageOf(error) !== lastMessage) onFailure?.(error);
      lastMessage = messageOf(error);
      await delay((typeof pause === 'number' ? pause : pause(error)) * (1 - Math.random() / 2), signal);
    }
  }
  return undefined;
}

export interface ReconnectOptions<Connection extends { closed: Promise<unknown> }> extends RetryOptions {
  signal: AbortSignal;
  /** Makes the next connection. It should give up when the signal aborts. */
  dial(): Promise<Connection>;
  /** Given what `closed` resolved with. */
  onLost(reason: Awaited<Connection['closed']>): void;
  /** Also called for a connection that came about as the signal aborted, so that it can be closed. */
  onBack(connection: Connection): void;
}

/**
 * Replaces the connection whenever it closes. To stop, abort the signal and close the present connection;
 * this then resolves.
 */
export async function stayConnected<Connection extends { closed: Promise<unknown> }>(
  first: Connection,
  options: ReconnectOptions<Connection>,
): Promise<void> {
  for (let connection: Connection | undefined = first; connection; ) {
    const reason = (await connection.closed) as Awaited<Connection['closed']>;
    if (options.signal.aborted) return;
    options.onLost(reason);
    connection = await keepTrying(() => options.dial(), options);
    if (connection) options.onBack(connection);
  }
}
