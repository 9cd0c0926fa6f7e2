import { isIP, type Socket } from 'node:net';
import { connect, createSecureContext, TLSSocket } from 'node:tls';
import { InputError, messageOf } from '../../errors.js';
import { readPem } from '../key-files.js';
import type { TransportOptions } from '../options.js';

type Secure = (socket: Socket) => Socket;

/** Wraps a client's connection in TLS, trusting the option `cafile` or else the system's authorities. */
export async function clientTls(options: TransportOptions, host: string): Promise<Secure> {
  const ca = await readPem(options, 'cafile');
  const name = options.text('servername') || host;
  return (socket) => connect({ socket, host: name, servername: isIP(name) ? undefined : name, ca });
}

/** What a client can do about a handshake that failed with this code. */
export function tlsAdvice(code: string): string {
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return 'Give a name that the certificate was made for in the option servername.';
  if (code === 'CERT_HAS_EXPIRED' || code === 'CERT_NOT_YET_VALID')
    return "Check this machine's clock, or renew the server's certificate.";
  if (/CERT|SIGNATURE/.test(code)) return "Name the certificate's authority in the option cafile.";
  return 'Check that this port serves wss://, and not socket:// or ws://.';
}

/** Wraps each connection of a server in TLS. */
export async function serverTls(options: TransportOptions): Promise<Secure> {
  if (!options.text('certfile') || !options.text('keyfile'))
    throw new InputError('A wss server needs the options certfile and keyfile, each the path of a PEM file.');
  const [cert, key] = await Promise.all([readPem(options, 'certfile'), readPem(options, 'keyfile')]);
  try {
    const secureContext = createSecureContext({ cert, key });
    return (socket) => new TLSSocket(socket, { isServer: true, secureContext });
  } catch (cause) {
    throw new InputError(
      `Cannot use the certificate ${options.text('certfile')} with the key ${options.text('keyfile')}: ` +
        `${messageOf(cause)}. They must belong together, and the key must have no passphrase.`,
      { cause },
    );
  }
}
