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

/** The timing of a `Dialer` for a server of another project: NATS or Spread. */
export const BROKER_TIMING = { rejoinGrace: 750, closePatience: 3000 } as const;
