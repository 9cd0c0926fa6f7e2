import { normalScope, superScopes } from '../../../event/scope.js';
import type { Survey } from '../../protocol.js';

export interface ScopeNode {
  readonly scope: string;
  readonly name: string;
  readonly children: ScopeNode[];
  /** Events and bytes a second, on this scope and below it. */
  rate: number;
  byteRate: number;
  wireSchema: string;
  isMethod: boolean;
}

export interface TreeRow {
  readonly node: ScopeNode;
  readonly depth: number;
  readonly open: boolean;
}

/** Every scope that has events or participants, and those above them. */
export function scopeTree({ members, traffic }: Survey): ScopeNode {
  const nodes = new Map<string, ScopeNode>();
  const pathTo = (scope: string): ScopeNode[] =>
    superScopes(scope).map((outer, depth, path) => {
      const known = nodes.get(outer);
      if (known) return known;
      const name = outer.split('/').at(-2) || '/';
      const node = {
        scope: outer,
        name,
        children: [],
        rate: 0,
        byteRate: 0,
        wireSchema: '',
        isMethod: false,
      };
      nodes.set(outer, node);
      nodes.get(path[depth - 1])?.children.push(node);
      return node;
    });
  const [root] = pathTo('/');
  for (const { scope, kind, type } of members) {
    const node = pathTo(normalScope(scope) ?? '/').at(-1) as ScopeNode;
    if (kind === 'informer') node.wireSchema ||= type;
    if (kind.endsWith('-method')) node.isMethod = true;
  }
  for (const { scope, rate, byteRate, wireSchema } of traffic) {
    for (const node of pathTo(scope)) {
      node.rate += rate;
      node.byteRate += byteRate;
      if (node.scope === scope) node.wireSchema = wireSchema;
    }
  }
  return root;
}

const onlyMethods = (node: ScopeNode): boolean =>
  node.children.length > 0 ? node.children.every(onlyMethods) : node.isMethod;

const matches = (node: ScopeNode, filter: string): boolean =>
  node.scope.toLowerCase().includes(filter) || node.children.some((child) => matches(child, filter));

/** The rows on show. Unless the user has chosen, a branch that holds only methods is closed. */
export function treeRows(
  node: ScopeNode,
  chosen: ReadonlyMap<string, boolean>,
  filter: string,
  depth = 0,
): TreeRow[] {
  if (!matches(node, filter)) return [];
  const open = filter !== '' || (chosen.get(node.scope) ?? (depth === 0 || !onlyMethods(node)));
  const children = open
    ? node.children.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
    : [];
  return [{ node, depth, open }, ...children.flatMap((child) => treeRows(child, chosen, filter, depth + 1))];
}
