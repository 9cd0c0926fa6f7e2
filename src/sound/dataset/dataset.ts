import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { fileError } from '../../files/file-error.js';
import { AUDIO_EXTENSION, listFolder } from './audio-files.js';
import type { Clip } from './clip.js';
import { followCorrections, readExportRecord } from './export-record.js';
import { FileLocator } from './locate.js';
import { isMetadataName, readMetadata } from './metadata.js';
import type { DatasetOptions } from './options.js';
import { annotatedRecordings, clipsOfRecordings } from './recordings.js';
import { readSoundbank } from './soundbank.js';
import { checkClips } from './unreadable.js';

export { type Clip, chooseLabel, readClip } from './clip.js';
export type { DatasetOptions } from './options.js';
export { type UnreadableFile, UnreadableFilesError } from './unreadable.js';
export { type LabelledSound, type WriteDatasetOptions, writeDataset } from './write.js';

async function readListed(path: string): Promise<Clip[]> {
  const folder = dirname(path);
  const record = isMetadataName(basename(path)) ? await readExportRecord(folder) : undefined;
  const listed = await readMetadata(path);
  const locator = new FileLocator();
  for (const clip of listed) {
    if (!existsSync(clip.file)) clip.file = (await locator.locate(clip.file)) ?? clip.file;
  }
  const clips = record ? await followCorrections(folder, record, listed) : listed;
  if (clips.length === 0) throw new InputError(`None of the sounds of ${path} is left. Export them again.`);
  // Since the user has to mend something anyway, find all the rest that needs mending.
  if (clips.some((clip) => !existsSync(clip.file))) await checkClips(clips);
  return clips;
}

/**
 * Lists the clips of a soundbank folder (sorted by path), of a metadata.csv or its folder (in the
 * file's order), or of annotated recordings.
 * Nothing is decoded, unless a file is missing: then an `UnreadableFilesError` lists it
 * with every other file that cannot be read.
 */
export async function readDataset(source: string, options: DatasetOptions = {}): Promise<Clip[]> {
  const status = await stat(source).catch((error: unknown) => {
    throw fileError('read', source, error);
  });
  const path = resolve(source);
  const recordings = await annotatedRecordings(path, options);
  if (recordings) return clipsOfRecordings(recordings, options);
  if (status.isDirectory()) {
    const metadata = (await listFolder(path)).findLast(isMetadataName);
    return metadata ? readListed(join(path, metadata)) : readSoundbank(path);
  }
  if (AUDIO_EXTENSION.test(source)) {
    throw new InputError(
      `${source} is one sound, not a data set. Name a soundbank folder or a metadata.csv, or save its labels beside it in a .txt file of the same name.`,
    );
  }
  return readListed(path);
}
