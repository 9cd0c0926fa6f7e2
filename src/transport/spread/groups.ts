import { createHash } from 'node:crypto';
import { InputError } from '../../errors.js';
import { superScopes } from '../../event/scope.js';
import { memoized } from '../../memoized.js';
import { MAX_GROUPS, NAME_SIZE } from './message.js';

/** The group that listeners on a scope join. */
export function groupOf(scope: string): string {
  const digest = createHash('md5').update(scope).digest('hex');
  return digest.slice(0, NAME_SIZE - 1);
}

/** The groups that an event goes to, from that of `/` down. Throws if one message cannot name them all. */
export const groupsOf = memoized((scope): readonly string[] => {
  const scopes = superScopes(scope);
  if (scopes.length <= MAX_GROUPS) return scopes.map(groupOf);
  throw new InputError(
    `An event on ${scope} was not sent: Spread carries scopes of at most ${MAX_GROUPS - 1} names. Use fewer.`,
  );
}, 1024);
