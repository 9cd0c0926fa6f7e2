import type { Socket } from 'node:net';
import { messageOf, type RsbError } from '../../errors.js';
import { AccessDeniedError, ConnectionError } from '../errors.js';
import { type DialRequest, dialTcp, whileOpening } from '../socket/dial.js';
import { type Answer, encodeChoice, HELLO, parseMethods, parseWelcome } from './handshake.js';

/** The methods that ask nothing of the client. */
const METHODS = ['NULL', 'IP'];
const UNAUTHORISED = -9;
const REFUSALS: Readonly<Record<number, string>> = {
  [-3]: 'it has too many sessions',
  [-7]: 'it does not take clients of version 4.4',
};

export interface Login {
  /** Paused, at the first message. */
  readonly socket: Socket;
  readonly privateGroup: string;
}

function refused(url: string, code: number): RsbError {
  return code === UNAUTHORISED
    ? new AccessDeniedError(`${url} refused the login. Add this machine to the daemon's spread.access_ip.`)
    : new ConnectionError(`${url} refused the session: ${REFUSALS[code] ?? `error ${code}`}.`);
}

/** Sends a request and reads its answer, and nothing after that. */
function ask<Value>(
  socket: Socket,
  request: Uint8Array,
  parse: (bytes: Uint8Array) => Answer<Value> | undefined,
): Promise<Answer<Value>> {
  return new Promise((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    const onClose = (): void => reject(socket.errored ?? new Error('it closed the connection'));
    const onData = (chunk: Buffer): void => {
      bytes = Buffer.concat([bytes, chunk]);
      try {
        const answer = parse(bytes);
        if (!answer) return;
        socket.pause().off('data', onData).off('close', onClose);
        if ('size' in answer && answer.size < bytes.length) socket.unshift(bytes.subarray(answer.size));
        resolve(answer);
      } catch (error) {
        reject(error);
      }
    };
    socket.on('data', onData).once('close', onClose).resume().write(request);
  });
}

async function handshake(socket: Socket, url: string): Promise<Login> {
  const methods = await ask(socket, HELLO, parseMethods);
  if ('refusal' in methods) throw refused(url, methods.refusal);
  const method = METHODS.find((name) => methods.value.includes(name));
  if (!method) {
    throw new AccessDeniedError(
      `${url} asks for a login by ${methods.value.join(' or ')}. Add NULL or IP to its AllowedAuthMethods.`,
    );
  }
  const welcome = await ask(socket, encodeChoice(method), parseWelcome);
  if ('refusal' in welcome) throw refused(url, welcome.refusal);
  return { socket, privateGroup: welcome.value.privateGroup };
}

/** Opens a session with the daemon, or rejects with an RsbError. */
export async function logIn(request: DialRequest): Promise<Login> {
  const { url } = request;
  const socket = await dialTcp(request);
  // The reason is read from `errored` when the socket closes.
  socket.on('error', () => {}).allowHalfOpen = false;
  try {
    return await whileOpening(socket, handshake(socket, url), request, 'no daemon answered');
  } catch (error) {
    socket.destroy();
    if (error instanceof AccessDeniedError || error instanceof ConnectionError) throw error;
    throw new ConnectionError(
      `Cannot connect to ${url}: ${messageOf(error)}. Check the port and the daemon's log.`,
    );
  }
}
