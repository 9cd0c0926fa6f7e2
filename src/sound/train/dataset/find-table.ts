// A published data set keeps its table under any name and in any folder. It is known by the sounds that it lists.
import { dirname, join, relative } from 'node:path';
import { InputError, messageOf } from '../../../errors.js';
import { labelKey } from '../../labels.js';
import type { FolderContent } from './audio-files.js';
import { classLabelIn } from './clip.js';
import { findRows, resolveRows, SoundIndex } from './find-audio.js';
import { type Listed, readMetadata } from './metadata.js';
import { type DatasetOptions, someOf, warn } from './options.js';
import { inPart, lackClassFolders, namesNoClass, partOfTable } from './splits.js';

const TABLE_EXTENSION = /\.(csv|tsv|txt)$/i;
const MOST_TABLES = 40;

interface Table {
  path: string;
  /** With absolute paths. */
  rows: Listed[];
  /** The sounds that it lists and that are there. */
  files: Set<string>;
  /** The label that is known to stand for the class. */
  classLabel?: string;
}

const stemOf = (parts: string[]): string => parts[parts.length - 1].replace(/\.[^.]*$/, '');

/** The files that could be tables, those nearest the top first. */
function candidatesIn({ sounds, others }: FolderContent): string[][] {
  const stems = new Set(sounds.map(stemOf));
  return others
    .filter((parts) => TABLE_EXTENSION.test(join(...parts)) && !stems.has(stemOf(parts)))
    .sort((a, b) => a.length - b.length)
    .slice(0, MOST_TABLES);
}

/** The table at `path`, if it gives labels to the sounds of the folder. */
async function readTable(path: string, index: SoundIndex, sounds: Set<string>): Promise<Table | undefined> {
  const listed = await readMetadata(path);
  const resolved = await resolveRows(dirname(path), listed);
  const isThere = ({ file }: Listed): boolean => sounds.has(file);
  const rows = resolved.some(isThere)
    ? resolved
    : findRows(path, listed, index, true).map((row, at) => row ?? resolved[at]);
  const files = new Set(rows.filter(isThere).map(({ file }) => file));
  const names = [...new Set(listed.flatMap(({ labels }) => Object.keys(labels)))];
  const hasLabels = names.length > 0 || listed[0]?.annotations !== undefined;
  if (!hasLabels || 2 * files.size < Math.min(rows.length, sounds.size)) return undefined;
  return { path, rows, files, classLabel: classLabelIn(names) };
}

/** The one table that lists most, or one for each split if together they list more. */
function choose(folder: string, tables: Table[]): Listed[] {
  const most = Math.max(...tables.map(({ files }) => files.size));
  const partOf = ({ path }: Table): Listed['labels'] | undefined => partOfTable(relative(folder, path));
  const parts = tables.filter(partOf);
  const joined = parts.flatMap(({ files }) => [...files]);
  if (joined.length > most && new Set(joined).size === joined.length) {
    return parts.flatMap((table) => table.rows.map((row) => inPart(row, partOf(table))));
  }
  const widest = tables.filter(({ files }) => files.size === most);
  const best = widest.some(({ classLabel }) => classLabel)
    ? widest.filter(({ classLabel }) => classLabel)
    : widest;
  const listed = new Set(tables.flatMap(({ files }) => [...files]));
  if (best.length === 1 && listed.size === most) return best[0].rows;
  const names = someOf(tables.map(({ path }) => path));
  throw new InputError(
    `Several tables list the sounds of ${folder}: ${names}. Name the one to use instead of the folder.`,
  );
}

function contradictsFolders(folder: string, { rows, classLabel }: Table): boolean {
  const isElsewhere = ({ file, labels }: Listed): boolean =>
    !labelKey(relative(folder, dirname(file))).includes(labelKey(labels[classLabel ?? ''] ?? ''));
  return rows.every(isElsewhere);
}

/** The rows of the table that describes the sounds of a folder, unless its subfolders are their classes. */
export async function rowsOfFolder(
  folder: string,
  content: FolderContent,
  options: DatasetOptions,
): Promise<Listed[] | undefined> {
  const candidates = content.sounds.length > 0 ? candidatesIn(content) : [];
  if (candidates.length === 0) return undefined;
  const index = new SoundIndex(folder, content.sounds);
  const sounds = new Set(content.sounds.map((parts) => join(folder, ...parts)));
  const tables: Table[] = [];
  const failures: unknown[] = [];
  for (const parts of candidates) {
    const path = join(folder, ...parts);
    // Most text files are notes, which are not expected to parse.
    const table = await readTable(path, index, sounds).catch(
      (error: unknown) => void (/\.txt$/i.test(path) || failures.push(error)),
    );
    if (table) tables.push(table);
  }
  const subfolders = [...new Set(content.sounds.flatMap((parts) => (parts.length > 1 ? parts[0] : [])))];
  const classed = tables.filter(({ classLabel, rows }) => classLabel ?? rows[0].annotations);
  const haveNoClasses = options.audio !== undefined || lackClassFolders(content.sounds);
  // Here the folders may be classes, so a table of mere notes must not overrule them.
  const mayHaveNone = subfolders.length === 1 || subfolders.every(namesNoClass);
  const usable = haveNoClasses ? tables : mayHaveNone ? classed : [];
  if (usable.length > 0) {
    const rows = choose(folder, usable);
    const listed = new Set(rows.map(({ file }) => file));
    const rest = [...sounds].filter((file) => !listed.has(file)).map((file) => relative(folder, file));
    if (rest.length > 0) warn(options, `Left out because no table lists them: ${someOf(rest)}.`);
    return rows;
  }
  if (haveNoClasses && failures.length > 0) throw failures[0];
  for (const error of mayHaveNone ? failures : [])
    warn(options, `A table was passed over: ${messageOf(error)}`);
  const other = classed.find((table) => contradictsFolders(folder, table));
  if (other) {
    warn(
      options,
      `The classes are the folders of ${folder}, but ${other.path} gives others. To use those, name that file instead.`,
    );
  }
  return undefined;
}
