import type { RsbError } from '../errors.js';
import type { Frame } from '../wire/frame.js';
import type { Throttle } from './back-pressure.js';
import type { TransportOptions } from './options.js';

/** A transport has lost its bus, or has found it again. */
export interface ConnectionStatus {
  /** False when the bus is lost, and true when it is back. */
  readonly connected: boolean;
  /** That of the transport, without credentials. */
  readonly url: string;
  /** Why the connection ended; absent when the server left in good order. */
  readonly error?: RsbError;
}

/** What a transport tells the bus that owns it. None of these throws. */
export interface TransportHost {
  /** How warnings name this process. */
  readonly name?: string;
  /** An event of another bus, once however many subscriptions match, and once more for each `group`. */
  receive(frame: Frame, source: Throttle, group?: string): void;
  status(status: ConnectionStatus): void;
  /** A fault that the transport has survived. */
  report(error: RsbError): void;
}

/** True if whoever was given a frame is done with its bytes, or has taken a use of its `PooledBuffer`. */
// biome-ignore lint/suspicious/noConfusingVoidType: to return nothing is the safe answer
export type Done = boolean | void;

/**
 * Carries frames between buses, in order and at most once, and never back to their sender.
 * It reconnects by itself, and its subscriptions last across that.
 */
export interface Transport {
  /** For people and for introspection, so it holds no secret. */
  readonly url: string;
  /** The largest notification that it carries, in bytes. */
  readonly maxFrameSize: number;
  /** Whether subscriptions can share their events in a group. */
  readonly hasGroups?: boolean;
  /** How many clients are connected, while this process is the server. */
  readonly clientCount?: number | undefined;
  /** Takes the frame without fail, and holds `source` back while too much is queued. */
  send(frame: Frame, source: Throttle): Done;
  /**
   * Asks for the events on and below a scope; more may arrive. Resolves once the server knows, or at
   * once while disconnected. The bus asks for each pair of scope and group only once at a time.
   */
  subscribe(scope: string, group?: string): Promise<void>;
  unsubscribe(scope: string, group?: string): void;
  /** Resolves once the server has what this has taken, and this has what the server had for it. */
  flush(): Promise<void>;
  /** Sends what it has taken, reports what it could not, and leaves nothing running. Never hangs. */
  close(): Promise<void>;
}

/** What the `index.ts` of each transport's folder exports as `open`. Rejects if there is no bus. */
export type OpenTransport = (options: TransportOptions, host: TransportHost) => Promise<Transport>;
