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
import { readTextFile } from '../../files/text.js';
import type { TransportOptions } from '../options.js';

const JWT = /^\s*(eyJ[\w-]+\.[\w-]+\.[\w-]+)\s*$/m;
const USER_SEED = /^\s*(SU[A-Z2-7]{56})\s*$/m;

export interface Credentials {
  readonly authenticator: Authenticator[];
  /** Present if TLS is required. */
  readonly tls: TlsOptions | undefined;
}

/** No error here repeats the file's content. */
async function keyAuthenticator(path: string, withJwt: boolean): Promise<Authenticator> {
  const text = await readTextFile(path);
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
  const [user, password, token, credsFile, nkeyFile] = [
    'user',
    'password',
    'token',
    'credsfile',
    'nkeyfile',
  ].map((name) => options.text(name));
  if (password && !user) throw new InputError('The NATS option password needs the option user too.');
  const found: Authenticator[] = [];
  if (password) found.push(usernamePasswordAuthenticator(user, password));
  // As in other NATS clients, nats://TOKEN@host gives a token.
  if (token || (user && !password)) found.push(tokenAuthenticator(token || user));
  if (credsFile || nkeyFile) found.push(await keyAuthenticator(credsFile || nkeyFile, credsFile !== ''));
  return found;
}

async function readPem(path: string, label: string): Promise<string | undefined> {
  if (!path) return undefined;
  const text = await readTextFile(path);
  if (text.includes(`${label}-----`)) return text;
  throw new InputError(`${path} holds no ${label.toLowerCase()} in PEM format. Is it the right file?`);
}

async function tlsOptions(options: TransportOptions): Promise<TlsOptions | undefined> {
  const ca = await readPem(options.text('cafile'), 'CERTIFICATE');
  const cert = await readPem(options.text('certfile'), 'CERTIFICATE');
  const key = await readPem(options.text('keyfile'), 'PRIVATE KEY');
  if (!cert !== !key) throw new InputError('Give the NATS options certfile and keyfile together.');
  return options.boolean('tls') || ca || cert ? { ca, cert, key } : undefined;
}

/** Reads the files anew each time, so that renewed ones count from the next connection on. */
export async function loadCredentials(options: TransportOptions): Promise<Credentials> {
  return { authenticator: await authenticators(options), tls: await tlsOptions(options) };
}
