// The files that options name for TLS and logins. No error here repeats what they hold.
import { InputError } from '../errors.js';
import { readTextFile } from '../files/text.js';
import type { TransportOptions } from './options.js';

/** Gives an empty text for an option that is not set. */
type Options = Pick<TransportOptions, 'text'>;

/** A PEM block, or a seed of NATS. */
const KEY_TEXT = /-----BEGIN|\bS[A-Z2-7]{57}\b/;

/** `kind` says what the file should be, as in "a PEM file". */
export function readKeyFile(options: Options, name: string, kind: string): Promise<string> {
  const path = options.text(name);
  // The error for a missing file would put the key into the log.
  if (KEY_TEXT.test(path)) throw new InputError(`The option ${name} must be the path of ${kind}.`);
  return readTextFile(path);
}

/** Undefined if the option is not set. */
export async function readPem(
  options: Options,
  name: 'cafile' | 'certfile' | 'keyfile',
): Promise<string | undefined> {
  if (!options.text(name)) return undefined;
  const label = name === 'keyfile' ? 'PRIVATE KEY' : 'CERTIFICATE';
  const pem = await readKeyFile(options, name, 'a PEM file');
  if (pem.includes(`${label}-----`)) return pem;
  throw new InputError(
    `${options.text(name)} (option ${name}) holds no ${label.toLowerCase()} in PEM format. ` +
      'Check that it is the right file, or convert it with openssl.',
  );
}
