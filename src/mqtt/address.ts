import { createSecureContext } from 'node:tls';
import type { IClientOptions } from 'mqtt';
import { InputError, messageOf } from '../errors.js';
import { readPem } from '../transport/key-files.js';

/** As they are typed on the command line. */
export interface AddressOptions {
  url: string;
  cafile?: string;
  certfile?: string;
  keyfile?: string;
}

export interface BrokerAddress {
  /** Safe to show. */
  readonly name: string;
  readonly options: IClientOptions;
}

const PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };

/** No message repeats the text, since a mistyped URL hides its password from any pattern. */
function parseUrl(given: string): BrokerAddress {
  try {
    const url = new URL(given.includes('://') ? given : `mqtt://${given}`);
    const protocol = url.protocol.slice(0, -1) as keyof typeof PORTS;
    const path = protocol.startsWith('ws') ? url.pathname : '';
    // A later @ means that a / ? or # has ended the password early.
    const isCut = url.pathname.includes('@') || url.search || url.hash;
    if (Object.hasOwn(PORTS, protocol) && url.hostname && !isCut) {
      const port = Number(url.port || PORTS[protocol]);
      const username = decodeURIComponent(url.username) || undefined;
      const password = username && (decodeURIComponent(url.password) || process.env.MQTT_PASSWORD);
      return {
        name: `${protocol}://${url.hostname}:${port}${path}`,
        options: { protocol, host: url.hostname.replace(/^\[|\]$/g, ''), port, path, username, password },
      };
    }
  } catch {}
  throw new InputError(
    "The broker's URL is malformed. Write mqtt://USER:PASSWORD@HOST:PORT, or begin with mqtts, ws or wss. " +
      'Within a password, write %2F for /, %3F for ?, %23 for # and %25 for %, or put it in MQTT_PASSWORD.',
  );
}

export async function brokerAddress(given: AddressOptions): Promise<BrokerAddress> {
  const { url, cafile, certfile, keyfile } = given;
  const { name, options } = parseUrl(url.trim());
  if ((cafile ?? certfile ?? keyfile) === undefined) return { name, options };
  if (options.protocol !== 'mqtts' && options.protocol !== 'wss')
    throw new InputError('Certificates are for encrypted links. Begin --url with mqtts:// or wss://.');
  if ((certfile === undefined) !== (keyfile === undefined))
    throw new InputError('Give both --certfile and --keyfile.');
  const files = { text: (option: string) => given[option as keyof AddressOptions] ?? '' };
  const [ca, cert, key] = await Promise.all(
    (['cafile', 'certfile', 'keyfile'] as const).map((option) => readPem(files, option)),
  );
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw new InputError(
      `Cannot use ${certfile} with ${keyfile}: ${messageOf(error)}. They must belong together, and the key must have no passphrase.`,
    );
  }
  return { name, options: { ...options, ca, cert, key } };
}
