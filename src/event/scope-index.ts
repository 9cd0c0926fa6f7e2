import { isWithin, RETAINED_SCOPE, superScopes } from './scope.js';

const MAX_CACHED_SCOPES = 4096;

/** Finds the subscribers that an event's scope reaches. */
export class ScopeIndex<Subscriber> {
  readonly #byScope = new Map<string, Set<Subscriber>>();
  readonly #matches = new Map<string, readonly Subscriber[]>();
  #lastScope = '';
  #lastMatch: readonly Subscriber[] = [];

  add(scope: string, subscriber: Subscriber): void {
    this.#byScope.set(scope, (this.#byScope.get(scope) ?? new Set<Subscriber>()).add(subscriber));
    this.#forgetMatches();
  }

  delete(scope: string, subscriber: Subscriber): void {
    const subscribers = this.#byScope.get(scope);
    subscribers?.delete(subscriber);
    if (subscribers?.size === 0) this.#byScope.delete(scope);
    this.#forgetMatches();
  }

  /** Each subscriber on or above `scope`, once. Later changes do not alter the returned list. */
  match(scope: string): readonly Subscriber[] {
    if (scope !== this.#lastScope) {
      this.#lastMatch = this.#matches.get(scope) ?? this.#search(scope);
      this.#lastScope = scope;
    }
    return this.#lastMatch;
  }

  #search(scope: string): readonly Subscriber[] {
    const top = isWithin(scope, RETAINED_SCOPE) ? RETAINED_SCOPE : '/';
    const reached = superScopes(scope).filter((outer) => isWithin(outer, top));
    const found = [...new Set(reached.flatMap((outer) => [...(this.#byScope.get(outer) ?? [])]))];
    if (this.#matches.size === MAX_CACHED_SCOPES) this.#matches.clear();
    this.#matches.set(scope, found);
    return found;
  }

  #forgetMatches(): void {
    this.#matches.clear();
    this.#lastScope = '';
  }
}
