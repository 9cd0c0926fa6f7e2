import { describeValue, InputError } from '../../errors.js';
import { parseScope } from '../../event/scope.js';

export const REQUEST = 'REQUEST';
export const REPLY = 'REPLY';

/** The user info that marks a reply as an error. Its value differs between implementations. */
export const ERROR_KEY = 'rsb:error?';

/** How long closing waits for methods that are running. */
export const REPLY_GRACE_MS = 250;

/** The scope that carries both the requests and the replies of a method. */
export function methodScope(serverScope: string, name: string): string {
  if (typeof name === 'string' && /^[\w-]+$/.test(name)) return parseScope(serverScope + name);
  throw new InputError(
    `${describeValue(name)} is not a method name. Use ASCII letters, digits, "_" and "-".`,
  );
}
