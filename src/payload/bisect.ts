import { messageOf } from '../errors.js';

/**
 * Finds the place of an error that names none: the fewest leading parts, of `count` that fail with `message`,
 * at which `parse` fails alike. A text that is cut off before the fault fails otherwise, or not at all.
 */
export function fewestThatFail(count: number, message: string, parse: (count: number) => unknown): number {
  let [passing, failing] = [0, count];
  while (failing - passing > 1) {
    const middle = (passing + failing) >> 1;
    if (failsWith(message, () => parse(middle))) failing = middle;
    else passing = middle;
  }
  return failing;
}

export function failsWith(message: string, attempt: () => unknown): boolean {
  try {
    attempt();
    return false;
  } catch (error) {
    return messageOf(error) === message;
  }
}
