import { parseUri } from '../../src/transport/uri.js';

/** What `-i` or `-o` names. */
export interface Address {
  readonly uri: string;
  readonly scope: string;
  /** Equal for addresses that can share a connection. */
  readonly bus: string;
}

/**
 * A scope alone lies on the configured bus, and a URI without a path keeps the usual scope.
 * An address that is not given lies on the bus of the `other` one.
 */
export function addressOf(given: string | undefined, other: string | undefined, usualScope: string): Address {
  const uri = given ?? other ?? '';
  const { scheme, options, scope } = parseUri(uri);
  const namesScope = given !== undefined && (scope !== '/' || given.trim() === '/');
  return {
    uri,
    scope: namesScope ? scope : usualScope,
    bus: JSON.stringify([scheme, Object.entries(options).sort()]),
  };
}
