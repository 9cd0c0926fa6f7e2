import {
  type Authenticator,
  jwtAuthenticator,
  nkeyAuthenticator,
  type TlsOptions,
  tokenAuthenticator,
  usernamePasswordAuthenticator,
} from '@nats-io/transport-node';
import { encodeUtf8 } from '../../bytes.js';
import { InputError } from '../../errors.js';
import { readKeyFile, readPem } from '../key-files.js';
import type { TransportOptions } from '../options.js';

const JWT = /^\s*(eyJ[\w-]+\.[\w-]+\.[\w-]+)\s*$/m;
const USER_SEED = /^\s*(SU[A-Z2-7]{56})\s*$/m;

export interface Credentials {
  readonly authenticator: Authenticator[];
  /** Present if TLS is required. */
  readonly tls: TlsOptions | undefined;
}

/** No error here repeats the file's content. */
async function keyAuthenticator(
  options: TransportOptions,
  name: 'credsfile' | 'nkeyfile',
): Promise<Authenticator> {
  const [path, withJwt] = [options.text(name), name === 'credsfile'];
  const text = await readKeyFile(options, name, 'a file');
  const [jwt, seed] = [JWT.exec(text)?.[1], USER_SEED.exec(text)?.[1]];
  if (withJwt && !jwt) {
    throw new InputError(`${path} holds no user JWT. Name a .creds file, or use nkeyfile for a seed alone.`);
  }
  if (!seed) throw new InputError(`${path} holds no user seed, a line of 58 characters that starts with SU.`);
  const key = encodeUtf8(seed);
  const authenticator = withJwt && jwt ? jwtAuthenticator(jwt, key) : nkeyAuthenticator(key);
  try {
    authenticator('trial');
  } catch {
    throw new InputError(`The seed in ${path} is damaged. Copy the file again.`);
  }
  return authenticator;
}

async function authenticators(options: TransportOptions): Promise<Authenticator[]> {
  const [user, password, token] = ['user', 'password', 'token'].map((name) => options.text(name));
  const keyOption = (['credsfile', 'nkeyfile'] as const).find((name) => options.text(name));
  if (password && !user) throw new InputError('The NATS option password needs the option user too.');
  const found: Authenticator[] = [];
  if (password) found.push(usernamePasswordAuthenticator(user, password));
  // As in other NATS clients, nats://TOKEN@host gives a token.
  if (token || (user && !password)) found.push(tokenAuthenticator(token || user));
  if (keyOption) found.push(await keyAuthenticator(options, keyOption));
  return found;
}

async function tlsOptions(options: TransportOptions): Promise<TlsOptions | undefined> {
  const ca = await readPem(options, 'cafile');
  const cert = await readPem(options, 'certfile');
  const key = await readPem(options, 'keyfile');
  if (!cert !== !key) throw new InputError('Give the NATS options certfile and keyfile together.');
  return options.boolean('tls') || ca || cert ? { ca, cert, key } : undefined;
}

/** Reads the files anew each time, so that renewed ones count from the next connection on. */
export async function loadCredentials(options: TransportOptions): Promise<Credentials> {
  return { authenticator: await authenticators(options), tls: await tlsOptions(options) };
}
