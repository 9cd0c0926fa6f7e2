import { type ConnectionLimits, connectionLimits, type TransportOptions } from '../options.js';

export interface ChannelEvents {
  data(chunk: Uint8Array): void;
  /** Where the next bytes belong, if that is known. To read them into this spares `data` a copy. */
  gap?(): Uint8Array | undefined;
  /** The peer will send no more, and waits for this side to end too. */
  end(): void;
  close(error?: Error): void;
}

/** An open, ordered byte stream, such as a TCP connection or a WebSocket. */
export interface Channel {
  /** The other side, for messages. */
  readonly peer: string;
  start(events: ChannelEvents): void;
  /** Calls `written` once the bytes have left this process. */
  write(bytes: Uint8Array, written: () => void): void;
  /** Makes the writes of `work` one, where that is possible. */
  together?(work: () => void): void;
  pause(): void;
  resume(): void;
  /** Ends the stream after what was written. */
  end(): void;
  destroy(): void;
  /** Bytes that the operating system has not yet got rid of, where it tells. */
  unsentBytes?(): Promise<number | undefined>;
  /** The stream is TCP's own, so the peer may be an original implementation. */
  readonly isTcp?: boolean;
  /** Present for a peer on this host: the bytes that it has not yet read, if the system tells. */
  unreadBytes?(): Promise<number | undefined>;
}

export interface Acceptor {
  /** With the port that was really taken. */
  readonly url: string;
  readonly port: number;
  /** Stops accepting and frees the port. Open channels stay open. */
  close(): void;
}

export interface StreamLimits extends ConnectionLimits {
  /** Milliseconds that a peer with a full queue may take nothing before it is dropped. */
  readonly stallTimeout: number;
}

export type Role = 'client' | 'server' | 'auto';

/** How to reach or to be the server of one bus. Both verbs reject with a ConnectionError. */
export interface Connector {
  readonly url: string;
  readonly role: Role;
  readonly limits: StreamLimits;
  /** Tells the server which connections are those of one transport. `openStream` chooses it. */
  readonly clientId?: string;
  dial(signal: AbortSignal): Promise<Channel>;
  listen(accept: (channel: Channel) => void): Promise<Acceptor>;
}

export function streamLimits(options: TransportOptions): StreamLimits {
  return { ...connectionLimits(options), stallTimeout: options.milliseconds('stalltimeout') };
}

export function streamRole(options: TransportOptions): Role {
  const text = options.choice('server', ['0', '1', 'auto', 'false', 'true', 'no', 'yes', 'off', 'on']);
  // Nobody can be found on port 0.
  if (text === 'auto') return options.integer('port', 0, 65_535) === 0 ? 'server' : 'auto';
  return options.boolean('server') ? 'server' : 'client';
}
