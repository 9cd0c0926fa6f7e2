import { connect, type OnReadOpts, type Socket } from 'node:net';
import { ConnectionError } from '../errors.js';
import { networkReason } from './network-error.js';

/** RSB peers take either family for `localhost`, so both are tried, whatever the resolver says. */
export const LOOPBACK = ['127.0.0.1', '::1'];

export interface DialRequest {
  host: string;
  port: number;
  /** Names the server in the error. */
  url: string;
  /** The remedy in the error. */
  advice: string;
  /** Milliseconds. */
  timeout: number;
  signal?: AbortSignal;
  onread?: OnReadOpts;
}

function dialAddress(host: string, { port, timeout, signal, onread }: DialRequest): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, allowHalfOpen: true, autoSelectFamily: true, onread });
    const giveUp = (): void => void socket.destroy(new Error(`no answer within ${timeout / 1000} s`));
    const timer = setTimeout(giveUp, signal?.aborted ? 0 : timeout);
    const settle = (error?: Error): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
      if (error) reject(error);
      else resolve(socket);
    };
    signal?.addEventListener('abort', giveUp);
    socket.once('error', settle).once('connect', () => {
      // Redialling a free port in the ephemeral range can connect a socket to itself.
      const looped = socket.localPort === port && socket.localAddress === socket.remoteAddress;
      if (looped) socket.destroy(new Error('nothing listens there'));
      else settle();
    });
  });
}

/** Opens a TCP connection, or rejects with a ConnectionError whose cause is the system's error. */
export async function dialTcp(request: DialRequest): Promise<Socket> {
  let cause: unknown;
  for (const address of request.host === 'localhost' ? LOOPBACK : [request.host]) {
    try {
      return await dialAddress(address, request);
    } catch (error) {
      cause ??= error;
    }
  }
  throw new ConnectionError(`Cannot connect to ${request.url}: ${networkReason(cause)}. ${request.advice}`, {
    cause,
  });
}
