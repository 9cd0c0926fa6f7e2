// The transport as a page has it, on the browser's own WebSocket.
import { InputError, messageOf } from '../../errors.js';
import { ConnectionError } from '../errors.js';
import { type Channel, type ChannelEvents, streamLimits, streamRole } from '../stream/connector.js';
import { openStream } from '../stream/stream-dialer.js';
import type { OpenTransport } from '../transport.js';
import { serverAddress, whenAdmitted } from './client.js';
import { CLOSE_NORMAL, closeFailure, sendInMessages, subprotocols } from './protocol.js';

const CANNOT_SERVE = 'A page cannot be the server of a bus. Leave out server=1, and start "rsb server".';

function pageChannel(socket: WebSocket, peer: string): Channel {
  let events: ChannelEvents | undefined;
  // A browser waits long for a dead peer to confirm a close, so the end is declared here.
  const finish = (error?: Error): void => {
    const last = events;
    events = undefined;
    socket.close(CLOSE_NORMAL);
    queueMicrotask(() => last?.close(error));
  };
  socket.binaryType = 'arraybuffer';
  socket.onclose = ({ code, reason }) => finish(closeFailure(code, reason));
  socket.onmessage = ({ data }) => {
    if (data instanceof ArrayBuffer) events?.data(new Uint8Array(data));
    else finish(new Error('it sent text instead of RSB frames'));
  };
  return {
    peer,
    start(given) {
      events = given;
    },
    write(bytes, written) {
      if (socket.readyState === socket.OPEN)
        sendInMessages(bytes, (message) => socket.send(message as Uint8Array<ArrayBuffer>));
      queueMicrotask(written);
    },
    // A page cannot stop reading. It slows the server by confirming late.
    pause() {},
    resume() {},
    end: () => socket.close(CLOSE_NORMAL),
    destroy: () => finish(),
    unsentBytes: async () => socket.bufferedAmount,
  };
}

export const open: OpenTransport = async (options, host) => {
  if (streamRole(options) === 'server') throw new InputError(CANNOT_SERVE);
  const { url, href } = serverAddress(options);
  const limits = streamLimits(options);
  const trust = options.scheme === 'wss' ? ', and that this browser trusts its certificate' : '';
  const advice = (): string => `Check that "rsb server ${url}" runs${trust}.`;
  const createSocket = (): WebSocket => {
    try {
      return new WebSocket(href, subprotocols(options.text('token')));
    } catch (error) {
      throw new ConnectionError(`This page may not open ${url}: ${messageOf(error)}`);
    }
  };
  const dial = async (signal: AbortSignal): Promise<Channel> =>
    whenAdmitted(pageChannel(createSocket(), url), { url, advice, timeout: limits.silenceTimeout, signal });
  const listen = (): Promise<never> => Promise.reject(new InputError(CANNOT_SERVE));
  return openStream({ url, role: 'client', limits, dial, listen }, host);
};
