// A login is: our hello, the daemon's methods, our choice, the daemon's welcome.
import { decodeUtf8, encodeUtf8 } from '../../bytes.js';
import { ProtocolError } from '../../wire/errors.js';
import { NAME_SIZE } from './message.js';

/** Version 4.4.0, no membership messages, and an empty name, so that the daemon chooses one. */
export const HELLO = Uint8Array.of(4, 4, 0, 0, 0);

/** Three names of 30 bytes each. */
const METHODS_SIZE = 90;
const ACCEPTED = 1;
const WELCOME_HEAD = 5;

/** A step's answer, with the number of bytes that it took, or the daemon's negative code. */
export type Answer<Value> = { readonly value: Value; readonly size: number } | { readonly refusal: number };

export interface Welcome {
  readonly version: string;
  /** Names this session as a sender, and as a group of its own. */
  readonly privateGroup: string;
}

function notSpread(): never {
  throw new ProtocolError('it does not answer as a Spread daemon does');
}

const refusalOf = (byte: number): { refusal: number } | undefined =>
  byte >= 0x80 ? { refusal: byte - 0x100 } : undefined;

/** The authentication methods on offer; undefined while bytes are missing. */
export function parseMethods(bytes: Uint8Array): Answer<string[]> | undefined {
  if (bytes.length === 0) return undefined;
  const [length] = bytes;
  if (length > METHODS_SIZE) return refusalOf(length) ?? notSpread();
  const list = decodeUtf8(bytes.subarray(1, 1 + length));
  if (length === 0 || !/^[\w ]*$/.test(list)) notSpread();
  return bytes.length > length ? { value: list.split(' ').filter(Boolean), size: 1 + length } : undefined;
}

export function encodeChoice(method: string): Uint8Array {
  const bytes = new Uint8Array(METHODS_SIZE);
  bytes.set(encodeUtf8(method));
  return bytes;
}

/** Undefined while bytes are missing. */
export function parseWelcome(bytes: Uint8Array): Answer<Welcome> | undefined {
  if (bytes.length === 0) return undefined;
  if (bytes[0] !== ACCEPTED) return refusalOf(bytes[0]) ?? notSpread();
  if (bytes.length < WELCOME_HEAD) return undefined;
  const [, major, minor, patch, length] = bytes;
  if (length >= NAME_SIZE) notSpread();
  const size = WELCOME_HEAD + length;
  if (bytes.length < size) return undefined;
  const privateGroup = decodeUtf8(bytes.subarray(WELCOME_HEAD, size));
  if (!/^#[!-~]+#[!-~]+$/.test(privateGroup)) notSpread();
  return { value: { version: `${major}.${minor}.${patch}`, privateGroup }, size };
}
