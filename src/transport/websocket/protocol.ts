// How RSB's byte stream travels on a WebSocket: in binary messages, cut anywhere. The subprotocol is
// optional, and a program may give its token as `Authorization: Bearer`. Pages load this file too.
import { encodeUtf8, view } from '../../bytes.js';
import { RefusedError } from '../errors.js';

export const SUBPROTOCOL = 'rsb.v1';

/** A page cannot set headers, and URLs end up in logs, so the token is offered as a second subprotocol. */
export const TOKEN_PREFIX = 'rsb.token.';

/** A page learns nothing from an HTTP status, so a refusal is this close code with the reason as its text. */
export const CLOSE_REFUSED = 4403;
export const CLOSE_NORMAL = 1000;
export const CLOSE_NOT_BINARY = 1003;

/** A receiver sees only whole messages; one huge message on a slow link would look like silence. */
export const MESSAGE_SIZE = 128 * 1024;

export function subprotocols(token: string): string[] {
  const base64 = btoa(Array.from(encodeUtf8(token), (byte) => String.fromCharCode(byte)).join(''));
  const base64url = base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return token ? [SUBPROTOCOL, TOKEN_PREFIX + base64url] : [SUBPROTOCOL];
}

export function sendInMessages(bytes: Uint8Array, send: (message: Uint8Array, last: boolean) => void): void {
  for (let start = 0; start < bytes.length; start += MESSAGE_SIZE) {
    const end = Math.min(start + MESSAGE_SIZE, bytes.length);
    send(view(bytes, start, end), end === bytes.length);
  }
}

/** What went wrong according to a close code and the socket's error; nothing if the end was orderly. */
export function closeFailure(code: number, reason: string, breakage?: Error): Error | undefined {
  if (code === CLOSE_REFUSED) return new RefusedError(reason);
  // 1001 is a page that was left, and 1005 a close without a code.
  if ([CLOSE_NORMAL, 1001, 1005].includes(code)) return undefined;
  if (code === 1006) return breakage ?? new Error('the connection failed');
  if (code === 1009) return new Error('a message exceeded the limit of the peer (option maxframesize)');
  return new Error(reason || `the peer closed the WebSocket with code ${code}`);
}
