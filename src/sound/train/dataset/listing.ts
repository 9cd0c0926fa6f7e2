// Tells the kinds of source apart by their shape.
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { InputError } from '../../../errors.js';
import { rowsOfAnnotationFiles, rowsOfOneRecording } from './annotation-files.js';
import { AUDIO_EXTENSION, type FolderContent, filesBelow, listFolder } from './audio-files.js';
import { INFO_FILE, rowsOfInfoFiles } from './edge-impulse.js';
import { followCorrections, readExportRecord } from './export-record.js';
import { locateRows, resolveRows } from './find-audio.js';
import { rowsOfFolder } from './find-table.js';
import { isMetadataName, type Listed, readMetadata } from './metadata.js';
import type { DatasetOptions } from './options.js';
import { lackClassFolders } from './splits.js';

/** Rows with absolute paths; or, where nothing lists the sounds of a folder, those sounds. */
export type Listing = { rows: Listed[] } | Pick<FolderContent, 'sounds'>;

async function rowsOfTable(path: string, { audio }: DatasetOptions): Promise<Listed[]> {
  const folder = dirname(path);
  const record = isMetadataName(basename(path)) ? await readExportRecord(folder) : undefined;
  const listed = await readMetadata(path);
  if (!record || audio !== undefined) return locateRows(path, listed, audio);
  const rows = await followCorrections(folder, record, await resolveRows(folder, listed));
  if (rows.length === 0) throw new InputError(`None of the sounds of ${path} is left. Export them again.`);
  return rows;
}

async function listFile(path: string, options: DatasetOptions): Promise<Listed[] | undefined> {
  if (AUDIO_EXTENSION.test(path)) return rowsOfOneRecording(path);
  if (basename(path) === INFO_FILE) return rowsOfInfoFiles([path], options);
  return rowsOfTable(path, options).catch(async (error: unknown) => {
    const rows = await rowsOfOneRecording(path).catch(() => undefined);
    if (rows) return rows;
    throw error;
  });
}

async function listInFolder(folder: string, options: DatasetOptions): Promise<Listing> {
  const metadata = (await listFolder(folder)).findLast(isMetadataName);
  if (metadata) return { rows: await rowsOfTable(join(folder, metadata), options) };
  const content = await filesBelow(folder);
  const infos = content.others.filter((parts) => parts.at(-1) === INFO_FILE && lackClassFolders([parts]));
  // The one at the top repeats those in the splits.
  const highest = infos.filter(({ length }) => infos.every((other) => other.length >= length));
  const paths = highest.map((parts) => join(folder, ...parts));
  if (paths.length > 0) return { rows: await rowsOfInfoFiles(paths, options) };
  if (options.audio !== undefined) {
    const way = relative(folder, resolve(options.audio)).split(sep).filter(Boolean);
    content.sounds = (await filesBelow(options.audio)).sounds.map((parts) => [...way, ...parts]);
  }
  const rows = await rowsOfAnnotationFiles(folder, content, options).then(
    async (annotated) => annotated ?? rowsOfFolder(folder, content, options),
    // Files named like the sounds may be transcripts, with the labels in a table.
    async (error: unknown) => (await rowsOfFolder(folder, content, options)) ?? Promise.reject(error),
  );
  if (rows) return { rows };
  if (options.audio === undefined) return content;
  throw new InputError(
    `Nothing in ${folder} labels the sounds in ${options.audio}. Name their table instead of the folder.`,
  );
}

/** Gives nothing for a sound without an annotation file. */
export async function listSource(
  path: string,
  isFolder: boolean,
  options: DatasetOptions,
): Promise<Listing | undefined> {
  if (isFolder) return listInFolder(path, options);
  const rows = await listFile(path, options);
  return rows && { rows };
}
