// From the clips of a source to what is learnt, as people mean their folders and their takes.
import { sep } from 'node:path';
import { labelKey, meansFalseAlarm, spelling } from '../labels.js';
import { UNKNOWN } from '../name/classification.js';
import type { Recipe } from '../recipe/types.js';
import { copiesFor } from './augment/copies.js';
import { CLASS_LABEL } from './dataset/clip.js';
import { warn } from './dataset/options.js';
import { usesNoise } from './noise.js';
import type { TrainingSource, TrainOptions } from './options.js';
import { type Item, itemsOf } from './source.js';
import { withTakesCut } from './takes.js';

const BACKGROUND = /^_?(noise|background([-_]?noise)?)_?$/;
const NO_SOUND = /^_?(other|silence)_?$/;
/** But "-10 dB" is a name. */
const COUNTER_EXAMPLE = /^-\s*\p{L}/u;

/** The classes that a folder's clips are examples of, as BirdNET's users name their folders. */
function classesOf(folder: string, folders: readonly string[]): string[] {
  const key = labelKey(folder);
  if (BACKGROUND.test(key) || NO_SOUND.test(key) || meansFalseAlarm(key)) return [UNKNOWN];
  const parts = folder.split(',').map((part) => spelling(part.trim(), folders));
  // "Baby cry, infant cry" is one name, and so is "1,5 m".
  const isList =
    parts.every(Boolean) && (parts.some((part) => folders.includes(part)) || !/,[\s\d]/.test(folder));
  const named = (isList ? parts : [folder]).filter((part) => !COUNTER_EXAMPLE.test(part));
  return named.length > 0 ? [...new Set(named)] : [UNKNOWN];
}

function asMeant<Options extends TrainOptions>(
  items: Item[],
  recipe: Recipe,
  options: Options,
): { items: Item[]; options: Options } {
  const folderOf = ({ labels }: Item): string => labels[CLASS_LABEL];
  const isSoundbank = items.every((item) => item.file.normalize().includes(`${sep}${folderOf(item)}${sep}`));
  const folders = isSoundbank ? [...new Set(items.map(folderOf))] : [];
  const meant = new Map(folders.map((folder) => [folder, classesOf(folder, folders)]));
  if ([...meant.values()].flat().every((label) => label === UNKNOWN)) return { items, options };
  for (const [folder, classes] of meant) {
    if (classes.join() === folder && classes.length === 1) continue;
    const what = BACKGROUND.test(labelKey(folder)) ? 'background' : 'sounds that get no name';
    const meaning =
      classes[0] === UNKNOWN ? what : `examples of ${classes.map((label) => `"${label}"`).join(' and ')}`;
    warn(options, `The folder "${folder}" counts as ${meaning}. If it is a class of its own, rename it.`);
  }
  const backgrounds = usesNoise(recipe, copiesFor(recipe, items.length))
    ? items.filter((item) => BACKGROUND.test(labelKey(folderOf(item))))
    : [];
  return {
    items: items.flatMap((item) =>
      (meant.get(folderOf(item)) ?? []).map((label) => ({
        ...item,
        labels: { ...item.labels, [CLASS_LABEL]: label },
      })),
    ),
    options: { ...options, noise: [...(options.noise ?? []), ...backgrounds.map(({ file }) => file)] },
  };
}

/** `options` gain the source's own backgrounds. */
export async function materialOf<Options extends TrainOptions>(
  source: TrainingSource,
  recipe: Recipe,
  given: Options,
): Promise<{ items: Item[]; options: Options }> {
  const { items, options } = asMeant(await itemsOf(source, given), recipe, given);
  return { items: recipe.likeness ? await withTakesCut(items, options) : items, options };
}
