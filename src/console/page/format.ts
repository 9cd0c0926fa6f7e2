import { RemoteError } from '../../bus/errors.js';
import { messageOf } from '../../errors.js';

const CLOCK = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });

/** The local time of day of microseconds since the Unix epoch. */
export function clockTime(microseconds: number, withMilliseconds = false): string {
  const date = new Date(microseconds / 1000);
  if (Number.isNaN(date.getTime())) return '–';
  const fraction = withMilliseconds ? `.${String(date.getMilliseconds()).padStart(3, '0')}` : '';
  return CLOCK.format(date) + fraction;
}

export const percent = (fraction: number): string => `${Math.round(100 * fraction) || 0}%`;

export const plural = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export const problemOf = (error: unknown): string =>
  (error instanceof RemoteError ? error.remoteMessage : messageOf(error)) || 'It failed without a reason.';

/** Works on plain HTTP too, unlike `crypto.randomUUID`. */
export const randomName = (bytes: number): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
