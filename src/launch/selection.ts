import { InputError } from '../errors.js';
import { ALL, type PlannedComponent } from './plan.js';

export interface Selection {
  components: PlannedComponent[];
  /** False for ALL and for a group. */
  byName: boolean;
}

/** The components that a name, a group, an alias or ALL stands for, tried in that order. */
export function select(components: readonly PlannedComponent[], target: string): Selection {
  const named = components.filter(({ name }) => name === target);
  if (named.length > 0) return { components: named, byName: true };
  const lower = target.toLowerCase();
  const group = components.filter(({ groups }) => groups.some((name) => name.toLowerCase() === lower));
  if (group.length > 0 && target !== ALL) return { components: group, byName: false };
  const aliased = components.filter(({ aliases }) => aliases.includes(target));
  if (aliased.length > 0 && target !== ALL) return { components: aliased, byName: true };
  if (lower === ALL.toLowerCase()) return { components: [...components], byName: false };

  const known = new Set([
    ...components.map(({ name }) => name),
    ...components.flatMap(({ groups }) => groups),
  ]);
  throw new InputError(
    `There is no component or group "${target.slice(0, 100)}". Use ${ALL} or one of: ${[...known].join(', ')}.`,
  );
}
