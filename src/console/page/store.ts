import { useLayoutEffect, useReducer } from 'preact/hooks';

/** State that outlives a view, and tells the views when it has changed. */
export class Store {
  readonly #observers = new Set<() => void>();

  /** Gives the function that ends the observation. */
  observe(observer: () => void): () => void {
    this.#observers.add(observer);
    return () => this.#observers.delete(observer);
  }

  protected changed(): void {
    for (const observer of this.#observers) observer();
  }
}

/** Renders the component again whenever the store changes. */
export function useStore(store: Store): void {
  const [, refresh] = useReducer<number, void>((count) => count + 1, 0);
  useLayoutEffect(() => store.observe(refresh), [store]);
}
