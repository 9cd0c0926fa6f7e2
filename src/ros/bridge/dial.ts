// The address of a rosbridge, and the WebSocket to it.
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { codeOf, describeValue, InputError, messageOf } from '../../errors.js';
import { ConnectionError } from '../../transport/errors.js';
import { readPem } from '../../transport/key-files.js';
import { hideSecrets } from '../../transport/secrets.js';
import { networkReason } from '../../transport/socket/network-error.js';

export interface BridgeAddress {
  readonly href: string;
  /** For messages, without any secret. */
  readonly name: string;
  /** The certificates to trust instead of the usual authorities, in PEM. */
  readonly ca?: string;
}

const USUAL_PORT = '9090';
/** Where a ROS 1 master listens. */
const MASTER_PORT = '11311';

function parseUrl(given: string): URL {
  const text = given.includes('://') ? given : `ws://${given}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^wss?:$/.test(url.protocol) || url.hash || url.port === MASTER_PORT) {
    throw new InputError(
      `--url is ${describeValue(hideSecrets(given))}. Give the address of rosbridge's WebSocket, as in ` +
        `ws://robot:${USUAL_PORT} or wss://robot:${USUAL_PORT}.`,
    );
  }
  // A URL forgets the ports 80 and 443, so the text has to say whether there was one.
  if (!/^\w+:\/\/[^/?]*:\d+(?:[/?]|$)/.test(text)) url.port = USUAL_PORT;
  return url;
}

export async function bridgeAddress(text: string, cafile?: string): Promise<BridgeAddress> {
  const url = parseUrl(text.trim());
  const address = { href: url.href, name: `${url.protocol}//${url.host}${url.pathname.replace(/^\/$/, '')}` };
  if (cafile === undefined) return address;
  if (url.protocol !== 'wss:')
    throw new InputError('--cafile is for encrypted links. Begin --url with wss://.');
  return { ...address, ca: await readPem({ text: () => cafile }, 'cafile') };
}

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
  const message = `Cannot connect to ${name}: ${networkReason(cause)}. ${START_BRIDGE}${maybeTls}`;
  return new ConnectionError(message, { cause });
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
