import { type Stats, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { InputError } from '../../errors.js';

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export const isFile = (path: string): boolean => statOf(path)?.isDirectory() === false;
const isFolder = (path: string): boolean => statOf(path)?.isDirectory() === true;

export function checkFolders(folders: readonly string[]): void {
  const missing = folders.find((folder) => !isFolder(folder));
  if (missing) throw new InputError(`--idl-path: ${missing} is not a folder. Check the path.`);
}

async function matches(path: string): Promise<string[]> {
  if (isFile(path)) return [path];
  // What precedes the first wildcard is a plain path, whatever brackets its names have.
  const split = isFolder(path) ? [path, path, '**'] : /^([^*?]*\/)?([^/]*[*?].*)$/s.exec(path);
  if (!split) return [];
  const [, cwd = '.', pattern] = split;
  const { glob } = await import('tinyglobby');
  const found = await glob(pattern.replace(/\*\*$/, '**/*.proto'), { cwd, expandDirectories: false });
  return found.map((name) => join(cwd, name)).sort();
}

/** The files that paths, folders or globs name: in the working folder, or else in one of `folders`. */
export async function findProtoFiles(
  patterns: readonly string[],
  folders: readonly string[],
): Promise<string[]> {
  const find = async (pattern: string): Promise<string[]> => {
    for (const base of isAbsolute(pattern) ? [''] : ['', ...folders]) {
      const found = await matches(join(base, pattern));
      if (found.length > 0) return found;
    }
    throw new InputError(`There is no .proto file at ${pattern}. Check the path.`);
  };
  return (await Promise.all(patterns.map(find))).flat();
}
