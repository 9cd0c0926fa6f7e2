import { describeValue, InputError } from '../errors.js';
import { MAX_SCOPE_LENGTH } from './scope.js';

/** A wire schema or an event's method: peers refuse a frame in which either is not ASCII. */
export function checkedName(name: string, kind: string): string {
  if (typeof name === 'string' && name.length <= MAX_SCOPE_LENGTH && /^[ -~]+$/.test(name)) return name;
  throw new InputError(
    `A ${kind} is 1 to ${MAX_SCOPE_LENGTH} printable ASCII characters, not ${describeValue(name)}.`,
  );
}
