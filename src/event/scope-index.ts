import { superScopes } from './scope.js';

const MAX_CACHED_SCOPES = 4096;

/** Finds the subscribers that an event's scope reaches. */
export class ScopeIndex<Subscriber> {
  readonly #byScope = new Map<string, Set<Subscriber>>();
  readonly #matches = new Map<string, readonly Subscriber[]>();

  add(scope: string, subscriber: Subscriber): void {
    this.#byScope.set(scope, (this.#byScope.get(scope) ?? new Set<Subscriber>()).add(subscriber));
    this.#matches.clear();
  }

  delete(scope: string, subscriber: Subscriber): void {
    const subscribers = this.#byScope.get(scope);
    subscribers?.delete(subscriber);
    if (subscribers?.size === 0) this.#byScope.delete(scope);
    this.#matches.clear();
  }

  /** Each subscriber on or above `scope`, once. Later changes do not alter the returned list. */
  match(scope: string): readonly Subscriber[] {
    let found = this.#matches.get(scope);
    if (!found) {
      found = [...new Set(superScopes(scope).flatMap((outer) => [...(this.#byScope.get(outer) ?? [])]))];
      if (this.#matches.size === MAX_CACHED_SCOPES) this.#matches.clear();
      this.#matches.set(scope, found);
    }
    return found;
  }
}
