import { isWithin } from '../event/scope.js';

/** A part of a recording. */
export interface Selection {
  /** Seconds from the first event of the recording. `to` is not included. */
  from?: number;
  to?: number;
  /** With their final slashes. Events on or below one of `scopes` count, unless an excluded scope has them. */
  scopes?: readonly string[];
  exclude?: readonly string[];
}

/** The selected times, in microseconds from the start. */
export function windowOf({ from = 0, to = Number.POSITIVE_INFINITY }: Selection): [number, number] {
  return [Math.round(from * 1e6), Math.round(to * 1e6)];
}

export function hasScope({ scopes = [], exclude = [] }: Selection, scope: string): boolean {
  const contains = (outer: string): boolean => isWithin(scope, outer);
  return (scopes.length === 0 || scopes.some(contains)) && !exclude.some(contains);
}
