import { createHash } from 'node:crypto';
import { InputError } from '../../errors.js';
import { superScopes } from '../../event/scope.js';
import { MAX_GROUPS, NAME_SIZE } from './message.js';

const MAX_CACHED_SCOPES = 1024;

const cache = new Map<string, readonly string[]>();

/** The group that listeners on a scope join. */
export function groupOf(scope: string): string {
  const digest = createHash('md5').update(scope).digest('hex');
  return digest.slice(0, NAME_SIZE - 1);
}

/** The groups that an event goes to, from that of `/` down. Throws if one message cannot name them all. */
export function groupsOf(scope: string): readonly string[] {
  let groups = cache.get(scope);
  if (groups) return groups;
  groups = superScopes(scope).map(groupOf);
  if (groups.length > MAX_GROUPS) {
    throw new InputError(
      `An event on ${scope} was not sent: Spread carries scopes of at most ${MAX_GROUPS - 1} names. Use fewer.`,
    );
  }
  if (cache.size === MAX_CACHED_SCOPES) cache.clear();
  cache.set(scope, groups);
  return groups;
}
