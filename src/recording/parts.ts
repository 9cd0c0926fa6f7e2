// Which files make up a recording.
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { fileError } from '../files/file-error.js';

/** What other kinds of ROS bag end in, and how each becomes MCAP. */
const OTHER_BAGS: readonly [RegExp, string][] = [
  [/\.(mcap|db3)\.zstd$/i, 'a ROS 2 bag that was compressed as a whole. Unpack its files with "zstd -d"'],
  [/\.db3$/i, 'a ROS 2 bag in SQLite. Rewrite it with "ros2 bag convert" and the storage_id mcap'],
  [/\.bag$/i, 'a ROS 1 bag. Rewrite it with "mcap convert IN.bag OUT.mcap"'],
];

/** Throws if one of `names`, which are `path` or lie in it, is a bag that has to be converted first. */
export function refuseOtherBags(path: string, names: readonly string[]): void {
  const other = OTHER_BAGS.find(([ending]) => names.some((name) => ending.test(name)));
  if (other) throw new InputError(`${path} is ${other[1]}.`);
}

async function namesIn(path: string): Promise<string[] | undefined> {
  try {
    return (await stat(path)).isDirectory() ? await readdir(path) : undefined;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** A file stands for itself, and a folder for the MCAP files in it, with `_2` before `_10`. */
export async function partsOf(path: string): Promise<string[]> {
  const names = (await namesIn(path))?.filter((name) => !name.startsWith('.'));
  if (!names) return [path];
  const parts = names.filter((name) => /\.mcap$/i.test(name));
  const packed = names.filter((name) => /\.mcap\.zstd$/i.test(name) && !parts.includes(name.slice(0, -5)));
  refuseOtherBags(path, parts.length > 0 ? packed : names);
  if (parts.length === 0) {
    throw new InputError(`${path} is a folder without MCAP files. Name a file, or the folder of one bag.`);
  }
  return parts.sort(new Intl.Collator('en', { numeric: true }).compare).map((name) => join(path, name));
}
