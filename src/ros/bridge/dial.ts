import { once } from 'node:events';
import { WebSocket } from 'ws';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { ConnectionError } from '../../transport/errors.js';
import { networkReason } from '../../transport/socket/network-error.js';
import type { BridgeAddress } from './address.js';

const MAX_MESSAGE_BYTES = 16 * 2 ** 20;

const START_BRIDGE =
  'Check --url, and start rosbridge on the robot: "roslaunch rosbridge_server rosbridge_websocket.launch", or in ' +
  'ROS 2 "ros2 launch rosbridge_server rosbridge_websocket_launch.xml".';

function explained(cause: unknown, { name }: BridgeAddress): Error {
  const code = codeOf(cause) ?? '';
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    return new InputError(
      `The certificate of ${name} is not trusted: ${messageOf(cause)}. Give it, or its authority's, with ` +
        '--cafile, and use a host name in --url that it was made for.',
      { cause },
    );
  }
  if (code === 'EPROTO' || code.startsWith('ERR_SSL'))
    return new InputError(`${name} does not speak TLS. Begin --url with ws://.`, { cause });
  const maybeTls = code === 'ECONNRESET' && name.startsWith('ws:') ? ' If it uses TLS, write wss://.' : '';
  return new ConnectionError(
    `Cannot connect to ${name}: ${networkReason(cause)}. ${START_BRIDGE}${maybeTls}`,
    {
      cause,
    },
  );
}

/** An open WebSocket. `timeout` is in seconds. Throws an InputError if trying again cannot help. */
export async function dial(address: BridgeAddress, timeout: number, signal: AbortSignal): Promise<WebSocket> {
  const socket = new WebSocket(address.href, {
    ca: address.ca,
    handshakeTimeout: timeout * 1000,
    maxPayload: MAX_MESSAGE_BYTES,
    // Audio hardly shrinks, and the robot would pay for the attempt.
    perMessageDeflate: false,
  });
  socket.on('error', () => {});
  try {
    await once(socket, 'open', { signal });
    return socket;
  } catch (error) {
    socket.terminate();
    throw explained(error, address);
  }
}
