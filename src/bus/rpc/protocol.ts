import { describeValue, InputError } from '../../errors.js';
import { parseScope, RESERVED_SCOPE } from '../../event/scope.js';

export const REQUEST = 'REQUEST';
export const REPLY = 'REPLY';

// A long call adds two kinds of event on the method's scope, each with the request as its cause. The original
// implementations pick events by their method, and so pass over both.
/** From the server: the message as a string, and FRACTION_KEY. Sent only if the request has WANTS_PROGRESS_KEY. */
export const PROGRESS = 'PROGRESS';
/** From the caller, without a payload. */
export const CANCEL = 'CANCEL';
export const WANTS_PROGRESS_KEY = 'rsb:progress?';
export const FRACTION_KEY = 'rsb:fraction';

/** A request with this user info, a UUID, is acknowledged on that name below RECEIPTS_SCOPE before its method runs. */
export const RECEIPT_KEY = 'rsb:receipt';
export const RECEIPTS_SCOPE = `${RESERVED_SCOPE}receipts/`;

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
