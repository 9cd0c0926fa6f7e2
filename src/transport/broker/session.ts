import type { Frame } from '../../wire/frame.js';
import type { Throttle } from '../back-pressure.js';
import type { TransportOptions } from '../options.js';
import type { TransportHost } from '../transport.js';

export interface SessionLimits {
  readonly maxFrameSize: number;
  /** Milliseconds without an answer after which a connection counts as broken. */
  readonly silenceTimeout: number;
}

export interface SessionSettings extends SessionLimits {
  readonly url: string;
  readonly host: TransportHost;
}

export function sessionLimits(options: TransportOptions): SessionLimits {
  return {
    maxFrameSize: options.integer('maxframesize', 4096, 2 ** 30),
    silenceTimeout: options.milliseconds('silencetimeout'),
  };
}

/** One connection to a broker, from logging in until it ends. It never reconnects. */
export interface Session {
  readonly url: string;
  /** Whether frames given to `send` are still written. */
  readonly isOpen: boolean;
  /** Resolves with the reason, as a clause, unless `end` finished in good order. */
  readonly closed: Promise<string | undefined>;
  send(frame: Frame, source: Throttle): void;
  /** Resolves once the broker knows, or the session has ended. Rejects if the broker refuses. */
  subscribe(scope: string, group?: string): Promise<void>;
  unsubscribe(scope: string, group?: string): void;
  /** Closes once the broker has all that was sent, or has fallen silent. */
  end(): void;
}

/** A server of another project that passes events on: NATS or Spread. */
export interface Broker {
  readonly maxFrameSize: number;
  /** Present if it has groups. Throws an InputError for a name that it cannot use. */
  checkGroup?(group: string): void;
  /** Rejects with an RsbError that names the cause and the remedy. */
  dial(signal: AbortSignal): Promise<Session>;
}
