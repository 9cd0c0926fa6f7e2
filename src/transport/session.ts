import type { RsbError } from '../errors.js';
import type { Frame } from '../wire/frame.js';
import type { Throttle } from './back-pressure.js';
import type { Done } from './transport.js';

/** One stay on a bus, from connecting until that connection ends. It never reconnects. */
export interface Session {
  readonly url: string;
  /** Whether frames given to `send` are still written. */
  readonly isOpen: boolean;
  /** Resolves with the reason, worded as a clause, unless either side ended it in good order. */
  readonly closed: Promise<RsbError | string | undefined>;
  /** How many clients are connected, if this process is the server. */
  readonly clientCount?: number;
  send(frame: Frame, source: Throttle): Done;
  /** Resolves once the server knows, or the session has ended. Rejects if the server refuses. */
  subscribe(scope: string, group?: string): Promise<void>;
  unsubscribe(scope: string, group?: string): void;
  /** As that of a transport. It also resolves when the session ends. */
  flush(): Promise<unknown>;
  /** Closes once the server has all that was sent, or has fallen silent. */
  end(): void;
}

/** Makes the sessions of one bus. */
export interface Dialer {
  readonly maxFrameSize: number;
  /** Milliseconds that events wait after an outage, so that listeners elsewhere are back before they go out. */
  readonly rejoinGrace: number;
  /** Milliseconds that `close` waits for an absent server when events are waiting for it. */
  readonly closePatience: number;
  /** Present if the server has groups. Throws an InputError for a name that it cannot use. */
  checkGroup?(group: string): void;
  /** Rejects with an RsbError that names the cause and the remedy. */
  dial(signal: AbortSignal): Promise<Session>;
}
