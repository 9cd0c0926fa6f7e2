import { open, readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { hasAudioSignature } from '../../audio/formats.js';
import { fileError } from '../../files/file-error.js';

/** Includes formats that cannot be read, so that such a file is reported instead of passed over. */
export const AUDIO_EXTENSION =
  /\.(wave?|bwf|rf64|w64|flac|og[ga]|opus|mp[23]|m4a|aac|aif[fc]?|au|caf|wma|amr|webm)$/i;

/** Hidden files, and the folders that archivers and network drives leave behind. */
const STRAY = /^(\.|__MACOSX$|@eaDir$|\$RECYCLE\.BIN$)/;

export async function listFolder(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).sort();
  } catch (error) {
    throw fileError('read', folder, error);
  }
}

async function beginsLikeAudio(path: string): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  if (!file) return false;
  const { buffer } = await file.read(Buffer.alloc(12), 0, 12, 0).finally(() => file.close());
  return hasAudioSignature(buffer);
}

/** The audio files at any depth below `folder`, sorted, each as the parts of its relative path. */
export async function audioFilesBelow(folder: string, ancestors: string[] = []): Promise<string[][]> {
  const real = await realpath(folder);
  if (ancestors.includes(real)) return [];
  const found: string[][] = [];
  for (const name of await listFolder(folder)) {
    if (STRAY.test(name)) continue;
    const path = join(folder, name);
    const status = await stat(path).catch(() => undefined);
    if (status?.isDirectory()) {
      for (const parts of await audioFilesBelow(path, [...ancestors, real])) found.push([name, ...parts]);
    } else if (AUDIO_EXTENSION.test(name) || (status?.isFile() && (await beginsLikeAudio(path)))) {
      found.push([name]);
    }
  }
  return found;
}
