import { parseScope } from '../event/scope.js';
import { parseUri } from '../transport/uri.js';

/** What `-i` or `-o` names. */
export interface Address {
  readonly uri: string;
  readonly scope: string;
}

/**
 * A scope alone lies on the configured bus, and a URI without a path keeps the usual scope.
 * An address that is not given lies on the bus of the `other` one.
 */
export function addressOf(given: string | undefined, other: string | undefined, usualScope: string): Address {
  const uri = given ?? other ?? '';
  const { scope } = parseUri(uri);
  const namesScope = given !== undefined && (scope !== '/' || given.trim() === '/');
  return { uri, scope: namesScope ? scope : parseScope(usualScope) };
}
