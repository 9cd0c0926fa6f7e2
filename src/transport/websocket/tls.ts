import { isIP, type Socket } from 'node:net';
import { connect, createSecureContext, TLSSocket } from 'node:tls';
import { InputError, messageOf } from '../../errors.js';
import { readTextFile } from '../../files/text.js';
import type { TransportOptions } from '../options.js';

type Secure = (socket: Socket) => Socket;

async function readPem(options: TransportOptions, name: string): Promise<string> {
  const path = options.text(name);
  // The text must not be repeated in an error about a missing file.
  if (path.includes('-----BEGIN')) throw new InputError(`The option ${name} must be the path of a PEM file.`);
  const pem = await readTextFile(path);
  if (pem.includes('-----BEGIN')) return pem;
  throw new InputError(`${path} (option ${name}) is not a PEM file. Convert it with openssl.`);
}

/** Wraps a client's connection in TLS, trusting the option `ca` or else the system's authorities. */
export async function clientTls(options: TransportOptions, host: string): Promise<Secure> {
  const ca = options.text('ca') ? await readPem(options, 'ca') : undefined;
  return (socket) => connect({ socket, host, servername: isIP(host) ? undefined : host, ca });
}

/** Wraps each connection of a server in TLS. */
export async function serverTls(options: TransportOptions): Promise<Secure> {
  if (!options.text('cert') || !options.text('key'))
    throw new InputError('A wss server needs the options cert and key, each the path of a PEM file.');
  const [cert, key] = await Promise.all([readPem(options, 'cert'), readPem(options, 'key')]);
  try {
    const secureContext = createSecureContext({ cert, key });
    return (socket) => new TLSSocket(socket, { isServer: true, secureContext });
  } catch (cause) {
    throw new InputError(
      `Cannot use the certificate ${options.text('cert')} with the key ${options.text('key')}: ` +
        `${messageOf(cause)}. They must belong together, and the key must have no passphrase.`,
      { cause },
    );
  }
}
