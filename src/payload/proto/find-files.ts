import { readdirSync, type Stats, statSync } from 'node:fs';
import { isAbsolute, join, parse } from 'node:path';
import { InputError } from '../../errors.js';

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export const isFile = (path: string): boolean => statOf(path)?.isDirectory() === false;
export const isFolder = (path: string): boolean => statOf(path)?.isDirectory() === true;

/** As in a shell, wildcards pass over hidden files, and `**` follows no links. */
function matches(folder: string, [part, ...rest]: string[]): string[] {
  if (part === undefined) return isFile(folder) ? [folder] : [];
  if (!/[*?]/.test(part)) return matches(join(folder, part), rest);
  if (!isFolder(folder)) return [];
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith('.'));
  if (part === '**') {
    const folders = entries.filter((entry) => entry.isDirectory());
    const deeper = folders.flatMap(({ name }) => matches(join(folder, name), [part, ...rest]));
    return [...matches(folder, rest.length > 0 ? rest : ['*.proto']), ...deeper];
  }
  const literal = part.replace(/[.+^${}()|[\]\\]/g, '\\$&');
  const pattern = new RegExp(`^${literal.replace(/\*+/g, '.*').replaceAll('?', '.')}$`);
  return entries.flatMap(({ name }) => (pattern.test(name) ? matches(join(folder, name), rest) : []));
}

/** The files that a path, a folder or a glob names: in the working folder, or else in one of `folders`. */
export function findProtoFiles(pattern: string, folders: readonly string[]): string[] {
  const { root } = parse(pattern);
  const parts = pattern.slice(root.length).split('/');
  for (const base of isAbsolute(pattern) ? [root] : ['.', ...folders]) {
    const found = matches(base, isFolder(join(base, ...parts)) ? [...parts, '**'] : parts);
    if (found.length > 0) return found.sort();
  }
  throw new InputError(`--load-idl: there is no .proto file at ${pattern}. Check the path.`);
}
