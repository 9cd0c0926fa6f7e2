import { toHex } from '../bytes.js';
import { describeValue, InputError } from '../errors.js';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function formatUuid(bytes: Uint8Array): string {
  return toHex(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export function uuidBytes(uuid: string): Uint8Array {
  if (!UUID.test(uuid)) {
    throw new InputError(`${describeValue(uuid)} is not a UUID. Write it as 8-4-4-4-12 hexadecimal digits.`);
  }
  return Uint8Array.from(uuid.match(/[\da-f]{2}/gi) ?? [], (pair) => Number.parseInt(pair, 16));
}

/** Formats the first 16 bytes as a UUID of the given RFC 4122 version. */
export function versionedUuid(source: Uint8Array, version: number): string {
  const bytes = source.slice(0, 16);
  bytes[6] = (bytes[6] & 0x0f) | (version << 4);
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  return formatUuid(bytes);
}

/** Unlike `crypto.randomUUID`, this also works on a page served over plain HTTP. */
export function randomUuid(): string {
  return versionedUuid(crypto.getRandomValues(new Uint8Array(16)), 4);
}
