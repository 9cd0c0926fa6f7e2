import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { audioFilesBelow } from './audio-files.js';
import { CLASS_LABEL, type Clip } from './clip.js';

/** Each folder in `folder` is a class, and the audio files at any depth below it are its examples. */
export async function readSoundbank(folder: string): Promise<Clip[]> {
  const files = await audioFilesBelow(folder);
  const clips = files
    .filter((parts) => parts.length > 1)
    // macOS stores accents apart from their letters, which is not how labels are typed.
    .map((parts) => ({
      file: join(folder, ...parts),
      labels: { [CLASS_LABEL]: parts[0].normalize() },
      tags: {},
    }));
  if (clips.length > 0) return clips;
  const problem = files.length > 0 ? 'holds sounds, but not in class folders' : 'holds no sounds';
  throw new InputError(
    `${folder} ${problem}. Put them in a folder per class, as in knock/1.wav, or list them in a metadata.csv.`,
  );
}
