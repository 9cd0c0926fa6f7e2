import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { codeOf } from '../../errors.js';
import { ProtocolError } from '../../wire/errors.js';
import { PREFIX_SIZE } from '../../wire/frame.js';
import { socketChannel } from '../socket/socket-channel.js';
import type { Channel, StreamLimits } from '../stream/connector.js';
import { CLOSE_NORMAL, CLOSE_NOT_BINARY, closeFailure, MESSAGE_SIZE, sendInMessages } from './protocol.js';

/** `ws` would cut off a slow peer 30 s after a close began. A link does so only when progress stops. */
const CLOSE_TIMEOUT_MS = 600_000;

/** Options for `ws` on either side. It refuses a longer message by its header, before it allocates. */
export function wsOptions({ maxFrameSize }: StreamLimits): {
  maxPayload: number;
  perMessageDeflate: false;
  closeTimeout: number;
} {
  const maxPayload = Math.max(PREFIX_SIZE + maxFrameSize, MESSAGE_SIZE);
  return { maxPayload, perMessageDeflate: false, closeTimeout: CLOSE_TIMEOUT_MS };
}

/** `socket` is the connection beneath `webSocket`. */
export function wsChannel(webSocket: WebSocket, socket: Socket, { noDelay }: StreamLimits): Channel {
  const { peer, unsentBytes } = socketChannel(socket, noDelay);
  // A client's `ws` switches it on when the connection opens.
  webSocket.once('open', () => socket.setNoDelay(noDelay));
  return {
    peer,
    unsentBytes,
    start({ data, end, close }) {
      let failure: Error | undefined;
      let breakage: Error | undefined;
      // `ws` keeps the socket's errors to itself, and gives only the code for a broken connection.
      socket.on('error', (error) => {
        breakage ??= error;
      });
      // `ws` answers a peer's close by itself, and is silent until the peer has hung up too.
      socket.on('finish', end);
      webSocket.on('error', (error) => {
        failure ??= codeOf(error)?.startsWith('WS_ERR_') ? new ProtocolError(error.message) : error;
        end();
      });
      webSocket.on('message', (message: Buffer, isBinary) => {
        if (isBinary && !failure) return data(message);
        failure ??= new ProtocolError('it sent text instead of RSB frames');
        webSocket.close(CLOSE_NOT_BINARY, 'Send RSB frames in binary messages.');
        end();
      });
      webSocket.on('close', (code, reason) =>
        close(failure ?? closeFailure(code, reason.toString(), breakage)),
      );
    },
    write: (bytes, written) =>
      sendInMessages(bytes, (message, last) => webSocket.send(message, last ? written : undefined)),
    pause: () => webSocket.pause(),
    resume: () => webSocket.resume(),
    end: () => webSocket.close(CLOSE_NORMAL),
    destroy: () => webSocket.terminate(),
  };
}
