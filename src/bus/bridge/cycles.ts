import { isWithin } from '../../event/scope.js';
import type { Route } from './plan.js';

export interface Cycle {
  /** Every event that enters it would come round again, not only those of some scopes or filters. */
  readonly certain: boolean;
  /** The URIs along it, the first one repeated at the end. */
  readonly names: readonly string[];
}

function feeds(route: Route, next: Route, certainly: boolean): boolean {
  // "<->" never sends an event back the way it came.
  if (route.forwarding === next.forwarding && route.reversed !== next.reversed) return false;
  const { from, filters } = next;
  return route.to.some(({ bus, scope }) => {
    if (bus !== from.bus) return false;
    if (isWithin(scope, from.scope)) return !certainly || filters.length === 0;
    return !certainly && isWithin(from.scope, scope);
  });
}

function search(routes: readonly Route[], certain: boolean): Cycle | undefined {
  const visited = new Set<Route>();
  const visit = (route: Route, path: readonly Route[]): Route[] | undefined => {
    if (path.includes(route)) return [...path.slice(path.indexOf(route)), route];
    if (visited.has(route)) return undefined;
    visited.add(route);
    for (const next of routes) {
      const loop = feeds(route, next, certain) ? visit(next, [...path, route]) : undefined;
      if (loop) return loop;
    }
    return undefined;
  };
  for (const route of routes) {
    const loop = visit(route, []);
    if (loop) return { certain, names: loop.map(({ from }) => from.name) };
  }
  return undefined;
}

/** A way for events to come back to where they were picked up; a certain one if there is any. */
export function findCycle(routes: readonly Route[]): Cycle | undefined {
  return search(routes, true) ?? search(routes, false);
}
