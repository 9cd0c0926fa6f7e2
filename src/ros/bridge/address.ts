import { describeValue, InputError } from '../../errors.js';
import { readTextFile } from '../../files/text.js';
import { hideSecrets } from '../../transport/secrets.js';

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
  const ca = await readTextFile(cafile);
  if (ca.includes('-----BEGIN CERTIFICATE')) return { ...address, ca };
  throw new InputError(`${cafile} (--cafile) holds no PEM certificate. Convert it with openssl.`);
}
