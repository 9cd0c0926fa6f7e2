import type { ReflectionObject } from 'protobufjs';
import { type Definition, descendants, isField, isMessageType, outermost } from '../reflection.js';

interface Package {
  nested: Record<string, unknown>;
}

const selfAndBelow = (node: ReflectionObject): ReflectionObject[] => [node, ...descendants(node)];

/** What must be defined beside a node: its fields' types, its extensions, and what it extends. */
function needs(node: ReflectionObject): ReflectionObject[] {
  const fields = isMessageType(node) ? node.fieldsArray : [node].filter(isField);
  return fields.flatMap(({ resolvedType, declaringField, extensionField }) =>
    [resolvedType, declaringField, extensionField?.parent].filter((other) => other != null),
  );
}

/** The definitions and all that they use, as top-level nodes. The rest of an imported file is left out. */
export function withAllUsed(definitions: readonly Definition[]): ReflectionObject[] {
  const nodes = new Set<ReflectionObject>(definitions.map(outermost));
  for (const node of nodes) for (const used of selfAndBelow(node).flatMap(needs)) nodes.add(outermost(used));
  return [...nodes];
}

/** Like JSON, but a default may be NaN, infinite or -0. */
function literal(value: unknown): string {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(',')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${literal(item)}`).join(',')}}`;
}

/** Top-level nodes in protobufjs's JSON form, as a JavaScript expression. */
export function definitionsLiteral(nodes: readonly ReflectionObject[]): string {
  const newPackage = (): Package => ({ nested: Object.create(null) });
  const root = newPackage();
  for (const node of nodes) {
    let parent = root;
    for (const name of node.fullName.split('.').slice(1, -1)) {
      parent.nested[name] ??= newPackage();
      parent = parent.nested[name] as Package;
    }
    parent.nested[node.name] = node.toJSON();
  }
  return literal(root);
}
