import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { hasAudioSignature } from '../../../audio/formats/signatures.js';
import { fileError } from '../../../files/file-error.js';
import { beginningOf } from '../../../files/text.js';

/** Includes formats that need ffmpeg, so that such a file is reported instead of passed over. */
export const AUDIO_EXTENSION =
  /\.(wave?|bwf|rf64|w64|flac|og[ga]|opus|spx|mp[234]|m4[ab]|aac|3gpp?|aif[fc]?|au|caf|wma|amr|web[ma]|mka|wv|ape|sph)$/i;

/** Hidden files, and the folders that archivers and network drives leave behind. */
const STRAY = /^(\.|__MACOSX$|@eaDir$|\$RECYCLE\.BIN$)/;

export async function listFolder(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).sort();
  } catch (error) {
    throw fileError('read', folder, error);
  }
}

/** Equal for names that Windows or macOS take for the same file. */
export const foldName = (name: string): string => name.normalize().toLowerCase();

/** Files as the parts of their relative paths, sorted. */
export interface FolderContent {
  sounds: string[][];
  others: string[][];
}

/** The files below `root`, at most `depth` folders down. Links are followed, but not in circles. */
export async function filesBelow(root: string, depth = Infinity): Promise<FolderContent> {
  const content: FolderContent = { sounds: [], others: [] };
  async function visit(parts: string[], ancestors: string[]): Promise<void> {
    const folder = join(root, ...parts);
    const real = await realpath(folder).catch((error: unknown) => {
      throw fileError('read', folder, error);
    });
    if (ancestors.includes(real) || parts.length > depth) return;
    for (const name of await listFolder(folder)) {
      if (STRAY.test(name)) continue;
      const path = join(folder, name);
      const status = await stat(path).catch(() => undefined);
      if (status?.isDirectory()) await visit([...parts, name], [...ancestors, real]);
      else if (AUDIO_EXTENSION.test(name) || hasAudioSignature(await beginningOf(path))) {
        content.sounds.push([...parts, name]);
      } else if (status?.isFile()) content.others.push([...parts, name]);
    }
  }
  await visit([], []);
  return content;
}

export const audioFilesBelow = async (folder: string): Promise<string[][]> =>
  (await filesBelow(folder)).sounds;
