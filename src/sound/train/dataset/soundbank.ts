import { join } from 'node:path';
import { InputError } from '../../../errors.js';
import { CLASS_LABEL, type Clip } from './clip.js';
import { type DatasetOptions, someOf, warn } from './options.js';
import { inFolders, isStore, partOfFolder } from './splits.js';

const namesAt = (files: string[][], level: number): string[] => [
  ...new Set(files.flatMap((parts) => (parts.length > level + 1 ? parts[level] : []))),
];

/** How many folders down the classes are: below any level of splits, or of one folder such as `audio`. */
function classLevel(files: string[][]): number {
  for (let level = 0; ; level++) {
    const names = namesAt(files, level);
    const isLone = names.length === 1 && (isStore(names[0]) || partOfFolder(names[0]));
    const areSplits = names.length > 1 && names.every(partOfFolder);
    if (!areSplits && !(isLone && namesAt(files, level + 1).length > 0)) return level;
  }
}

/** `sounds` are the audio files below `folder`. Each folder is a class, with its examples at any depth. */
export function soundbankClips(folder: string, sounds: string[][], options: DatasetOptions): Clip[] {
  const level = classLevel(sounds);
  const classed = sounds.filter((parts) => parts.length > level + 1);
  if (classed.length === 0) {
    const where =
      level > 0
        ? `only in ${someOf(namesAt(sounds, level - 1))}, which are splits`
        : 'but not in class folders';
    throw new InputError(
      `${folder} holds ${sounds.length > 0 ? `sounds, ${where}` : 'no sounds'}. Put them in a folder per class, as in knock/1.wav, or list them in a metadata.csv.`,
    );
  }
  const unclassed = sounds.filter((parts) => parts.length > 1 && parts.length <= level + 1);
  if (unclassed.length > 0) {
    warn(
      options,
      `Left out for want of a class folder: ${someOf(unclassed.map((parts) => join(...parts)))}.`,
    );
  }
  const splits = namesAt(classed, level).filter(partOfFolder);
  if (splits.length > 1) {
    warn(
      options,
      `${someOf(splits)} count as classes, since other folders lie beside them. Move those away if they are splits.`,
    );
  }
  const isSplitWithin = classed.every((parts) => parts.length > level + 2 && partOfFolder(parts[level + 1]));
  return classed.map((parts) => {
    // macOS stores accents apart from their letters, which is not how labels are typed.
    const clip: Clip = {
      file: join(folder, ...parts),
      labels: { [CLASS_LABEL]: parts[level].normalize() },
      tags: {},
    };
    const others = [...parts.slice(0, level), ...(isSplitWithin ? [parts[level + 1]] : [])];
    return inFolders(clip, others);
  });
}
