// A published table often names its files without their folder, or without their extension.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../../errors.js';
import { groupBy } from '../../../group-by.js';
import { memoized } from '../../../memoized.js';
import { AUDIO_EXTENSION, filesBelow, foldName, listFolder } from './audio-files.js';
import type { Listed } from './metadata.js';
import { someOf } from './options.js';
import { inFolders, inPart, namesNoClass, partOfFolder, partOfTable } from './splits.js';
import { UnreadableFilesError } from './unreadable.js';

/** A folder for tables, beside which their audio is likely to lie. */
const TABLE_FOLDER =
  /(?<![a-z])(meta(data)?|annotations?|labels?|truth|csvs?|lists?|tables?|setup|splits)(?![a-z])/i;
/** Bounds the search in folders that the user did not name. */
const SEARCH_DEPTH = 3;

const ABSOLUTE = /^([a-z]:)?\//i;

const slashed = (file: string): string => file.replaceAll('\\', '/');
const stemOf = (name: string): string => name.replace(AUDIO_EXTENSION, '');

/** Audio files that a row of a table may mean. */
export class SoundIndex {
  readonly #root: string;
  readonly #byStem: Map<string, string[][]>;

  /** `sounds` are the parts of paths relative to `root`. */
  constructor(root: string, sounds: string[][]) {
    this.#root = root;
    this.#byStem = groupBy(sounds, (parts) => stemOf(foldName(parts[parts.length - 1])));
  }

  /**
   * The row with the file whose path ends like `name`, and with the split in which that lies. Among
   * several, it is the one in the folders that the row's labels, or the name of the table, speak of.
   */
  find(row: Listed, name: string, table: string): Listed | undefined {
    const ending = `/${foldName(name)}`;
    const fitting = (this.#byStem.get(stemOf(basename(ending))) ?? []).filter((parts) => {
      const path = foldName(slashed(join(this.#root, ...parts)));
      return path.endsWith(ending) || stemOf(path).endsWith(ending);
    });
    const { labels } = inPart(row, partOfTable(table));
    const said = new Set(
      Object.entries(labels).flatMap(([label, value]) => [value, `${label}=${value}`].map(foldName)),
    );
    const isSaid = (folder: string): boolean =>
      said.has(foldName(Object.entries(partOfFolder(folder) ?? {})[0]?.join('=') ?? folder));
    const scores = fitting.map((parts) => parts.slice(0, -1).filter(isSaid).length);
    const most = scores.reduce((a, b) => Math.max(a, b), 0);
    const best = fitting.filter((_, index) => scores[index] === most);
    if (best.length === 0) return undefined;
    const paths = best.map((parts) => join(this.#root, ...parts));
    if (best.length > 1) {
      throw new InputError(
        `${row.file} in ${table} could be any of ${someOf(paths)}. Name the folder of the audio (--audio FOLDER).`,
      );
    }
    return inFolders({ ...row, file: paths[0] }, best[0].slice(0, -1));
  }
}

/** The folders with which all the names begin. */
function sharedStart(names: string[]): string {
  return names.reduce(
    (start, name) => {
      let shared = start;
      while (!name.startsWith(shared)) shared = shared.replace(/[^/]*\/$/, '');
      return shared;
    },
    names[0].replace(/[^/]*$/, ''),
  );
}

/** Each row with its file from the index, or nothing where there is none. */
export function findRows(
  table: string,
  rows: Listed[],
  index: SoundIndex,
  isNamed = false,
): (Listed | undefined)[] {
  const names = rows.map(({ file }) => slashed(file).replace(/^(\.\.?\/)+/, ''));
  const find = (skipped: number): (Listed | undefined)[] =>
    rows.map((row, at) => index.find(row, names[at].slice(skipped).replace(/^\//, ''), table));
  const found = find(0);
  // The table's own folders are only overruled if they are another machine's, or by the user.
  const mayHaveMoved = isNamed || names.every((name) => ABSOLUTE.test(name));
  return found.some(Boolean) || !mayHaveMoved ? found : find(sharedStart(names).length);
}

/** The sounds below the table's folder, or failing that, those beside it. */
async function indexNear(table: string): Promise<SoundIndex> {
  const folder = dirname(table);
  const below = (path: string): Promise<string[][]> =>
    filesBelow(path, SEARCH_DEPTH).then(
      ({ sounds }) => sounds,
      () => [],
    );
  const own = await below(folder);
  if (own.length > 0) return new SoundIndex(folder, own);
  // Tables are at times sorted into splits within their folder.
  const holder = partOfFolder(basename(folder)) ? dirname(folder) : folder;
  const parent = dirname(holder);
  const isForTables = TABLE_FOLDER.test(basename(holder));
  const beside: string[][][] = [];
  for (const name of await listFolder(parent).catch(() => [])) {
    if (name.startsWith('.') || !(isForTables || namesNoClass(name))) continue;
    const isSound = AUDIO_EXTENSION.test(name);
    beside.push(isSound ? [[name]] : (await below(join(parent, name))).map((parts) => [name, ...parts]));
  }
  return new SoundIndex(parent, beside.flat());
}

/**
 * For names that were written down on a system that ignores letter case and the form of accents: gives the function
 * from a path to its spelling on disk, or to nothing if no file, or more than one, is meant.
 */
function locator(): (path: string) => Promise<string | undefined> {
  const namesIn = memoized(async (folder) => groupBy(await listFolder(folder).catch(() => []), foldName));
  return async function locate(path): Promise<string | undefined> {
    const [parent, name] = [dirname(path), basename(path)];
    if (parent === path) return path;
    const folder = (await namesIn(parent)).size > 0 ? parent : await locate(parent);
    if (folder === undefined) return undefined;
    const alike = (await namesIn(folder)).get(foldName(name)) ?? [];
    if (alike.includes(name)) return join(folder, name);
    return alike.length === 1 ? join(folder, alike[0]) : undefined;
  };
}

/** Each row with the path that it gives from `folder`, as that is spelled on disk. */
export async function resolveRows(folder: string, rows: Listed[]): Promise<Listed[]> {
  const locate = locator();
  const resolved: Listed[] = [];
  for (const row of rows) {
    const file = resolve(folder, slashed(row.file));
    resolved.push({ ...row, file: existsSync(file) ? file : ((await locate(file)) ?? file) });
  }
  return resolved;
}

/**
 * Gives each row the absolute path of its file. Files are searched for only if none is where the table
 * says, so that one which has gone missing is not replaced by a namesake.
 */
export async function locateRows(table: string, rows: Listed[], audio?: string): Promise<Listed[]> {
  const folder = audio === undefined ? dirname(table) : resolve(audio);
  const resolved = await resolveRows(folder, rows);
  const exists = ({ file }: Listed): boolean =>
    existsSync(file) && (audio === undefined || file.startsWith(folder));
  if (resolved.some(exists)) return resolved;
  const index =
    audio === undefined ? await indexNear(table) : new SoundIndex(folder, (await filesBelow(folder)).sounds);
  const found = findRows(table, rows, index, audio !== undefined);
  if (found.some(Boolean)) return found.map((row, at) => row ?? resolved[at]);
  const remedy =
    audio === undefined
      ? 'Name the folder that holds the audio (--audio FOLDER).'
      : `Check that ${audio} is the folder of its audio.`;
  const problems = resolved.map(({ file }) => ({ file, reason: 'there is no such file or folder.' }));
  throw Object.assign(new UnreadableFilesError(problems), {
    message: `No file that ${table} lists was found: there is no such file as ${resolved[0].file}. ${remedy}`,
  });
}
