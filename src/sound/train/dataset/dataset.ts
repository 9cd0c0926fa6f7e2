import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { InputError } from '../../../errors.js';
import { fileError } from '../../../files/file-error.js';
import type { Clip } from './clip.js';
import { listSource } from './listing.js';
import type { DatasetOptions } from './options.js';
import { clipsOfRows } from './recordings.js';
import { soundbankClips } from './soundbank.js';
import { checkClips } from './unreadable.js';

export { type Clip, chooseLabel, readClip } from './clip.js';
export type { DatasetOptions } from './options.js';
export { type UnreadableFile, UnreadableFilesError } from './unreadable.js';
export { type LabelledSound, type WriteDatasetOptions, writeDataset } from './write.js';

/**
 * Lists the clips of a soundbank folder (sorted by path), of a metadata table or its folder (in the
 * table's order), or of annotated recordings. Nothing is decoded, unless a file is missing: then an
 * `UnreadableFilesError` lists it with every other file that cannot be read.
 */
export async function readDataset(source: string, options: DatasetOptions = {}): Promise<Clip[]> {
  const status = await stat(source).catch((error: unknown) => {
    throw fileError('read', source, error);
  });
  const path = resolve(source);
  const listing = await listSource(path, status.isDirectory(), options);
  if (!listing) {
    throw new InputError(
      `${source} is one sound, not a data set. Name a soundbank folder or a metadata.csv, or save its labels beside it in a .txt file of the same name.`,
    );
  }
  if ('sounds' in listing) return soundbankClips(path, listing.sounds, options);
  const clips = clipsOfRows(listing.rows, options);
  // Since the user has to mend something anyway, find all the rest that needs mending.
  if (clips.some((clip) => !existsSync(clip.file))) await checkClips(clips);
  return clips;
}
