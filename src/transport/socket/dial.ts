import { once } from 'node:events';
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

/** Waits for a step of connecting. At the signal or the timeout it destroys the socket, which must end the step. */
export async function whileOpening<Result>(
  socket: Socket,
  step: Promise<Result>,
  { signal, timeout }: Partial<DialRequest>,
  silence = 'no answer',
): Promise<Result> {
  const giveUp = (): void =>
    void socket.destroy(timeout ? new Error(`${silence} within ${timeout / 1000} s`) : undefined);
  const timer = timeout && setTimeout(giveUp, signal?.aborted ? 0 : timeout);
  signal?.addEventListener('abort', giveUp);
  return step.finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
  });
}

async function dialAddress(host: string, request: DialRequest): Promise<Socket> {
  const { port, onread } = request;
  const socket = connect({ host, port, allowHalfOpen: true, autoSelectFamily: true, onread });
  // An error that comes before the caller listens must not end the process.
  socket.once('error', () => {});
  await whileOpening(socket, once(socket, 'connect'), request);
  // Redialling a free port in the ephemeral range can connect a socket to itself.
  if (socket.localPort !== port || socket.localAddress !== socket.remoteAddress) return socket;
  socket.destroy();
  throw new Error('nothing listens there');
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
