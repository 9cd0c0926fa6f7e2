import { InputError } from '../../errors.js';

/** A DNS label holds 63 bytes; the rest is for the number that a taken name gets. */
const MAX_NAME_BYTES = 59;

/** The name in a host such as `kitchen._rsb`, or in full `kitchen._rsb._tcp.local`. */
export function busNameIn(host: string): string | undefined {
  return /^([^.]+)\._rsb(?:\._tcp(?:\.local\.?)?)?$/i.exec(host)?.[1];
}

export const namedUri = (scheme: string, name: string): string =>
  `${scheme}://${encodeURIComponent(name)}._rsb`;

/** Equal for names that differ only in letter case, or in how their accents are encoded. */
export const nameKey = (name: string): string => name.normalize().toLowerCase();

export const sameName = (one: string, other: string): boolean => nameKey(one) === nameKey(other);

export function checkBusName(name: string): void {
  const size = new TextEncoder().encode(name).length;
  if (size > 0 && size <= MAX_NAME_BYTES && name === name.trim() && !/[.\\\p{Cc}]/u.test(name)) return;
  throw new InputError(
    `Cannot advertise ${JSON.stringify(name)}. Choose a name of 1 to ${MAX_NAME_BYTES} bytes ` +
      'without dots or backslashes, such as "kitchen".',
  );
}
