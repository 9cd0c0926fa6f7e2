import { readRange, type TimeRange } from '../../../audio/file.js';
import type { IntakeOptions } from '../../../audio/intake/intake.js';
import { takeIn } from '../../../audio/intake/whole-sound.js';
import type { Sound } from '../../../audio/sound.js';
import { InputError } from '../../../errors.js';
import { groupBy } from '../../../group-by.js';
import { labelKey } from '../../labels.js';

/** One labelled example: a file, or a range of it. */
export interface Clip {
  /** An absolute path. */
  file: string;
  /** In milliseconds. */
  range?: TimeRange;
  /** What a model can be trained on, by name. */
  labels: Record<string, string>;
  /** Notes that are carried along. */
  tags: Record<string, string>;
}

/** The label that a folder's name, or a value without a name, gives. */
export const CLASS_LABEL = 'class';

const CLASS_NAMES = [
  CLASS_LABEL,
  'label',
  'category',
  'labels',
  'class_name',
  'classname',
  'event_label',
  'scene_label',
  'species',
];
const SPLIT_NAMES = ['fold', 'split'];

/** Decodes a clip to mono at the rate of its file, with offsets, dropouts and inverted channels put right. */
export async function readClip(
  { file, range }: Pick<Clip, 'file' | 'range'>,
  options?: IntakeOptions,
): Promise<Sound> {
  const { blocks } = await readRange(file, range);
  if (blocks.length === 0) throw new InputError(`${file} holds no samples. Record it again.`);
  return takeIn(blocks, file, options);
}

/** The indices of the clips, those of one file together and by start: the order that decodes least. */
export function readingOrder(clips: readonly Partial<Pick<Clip, 'file' | 'range'>>[]): number[] {
  const startOf = (index: number): number => clips[index].range?.start ?? 0;
  const files = groupBy(clips.keys(), (index) => clips[index].file);
  return [...files.values()].flatMap((own) => own.sort((a, b) => startOf(a) - startOf(b)));
}

/** The first of `names` that is known to stand for the class. */
export const classLabelIn = (names: string[]): string | undefined =>
  CLASS_NAMES.map((wanted) => namedLabel(names, wanted)).find((name) => name !== undefined);

/** The label to train on when none is named. */
export function obviousLabel(names: string[]): string | undefined {
  const candidates = names.filter((name) => !SPLIT_NAMES.includes(name.toLowerCase()));
  if (names.length === 1 || candidates.length === 1) return candidates[0] ?? names[0];
  return classLabelIn(names);
}

function namedLabel(names: string[], wanted: string): string | undefined {
  if (names.includes(wanted)) return wanted;
  const alike = names.filter((name) => name.toLowerCase() === wanted.toLowerCase());
  return alike.length === 1 ? alike[0] : undefined;
}

/** Such values are nearly always one class typed in two ways, which would be trained against itself. */
function refuseLookalikes(clips: readonly Clip[], name: string): void {
  const first = new Map<string, Clip>();
  for (const clip of clips) {
    const value = String(clip.labels[name]);
    const key = labelKey(value);
    const other = first.get(key) ?? clip;
    first.set(key, other);
    if (String(other.labels[name]) === value) continue;
    throw new InputError(
      `The label "${name}" is "${other.labels[name]}" for ${other.file} and "${value}" for ${clip.file}. ` +
        'They differ only in letter case, spaces or how accents are stored. Spell them alike, or name them apart.',
    );
  }
}

/**
 * The name of the label to train on: `name` if given, else the only one beside `fold` and `split`,
 * else `class`, `label` or `category`. Every clip is sure to have it, and no two values look alike.
 */
export function chooseLabel(clips: readonly Clip[], name?: string): string {
  const names = [...new Set(clips.flatMap((clip) => Object.keys(clip.labels)))];
  if (names.length === 0) {
    throw new InputError('The sounds have no labels. Give each one, as in "dog/1.wav,class=dog".');
  }
  const chosen = name === undefined ? obviousLabel(names) : namedLabel(names, name);
  if (chosen === undefined) {
    const problem = name === undefined ? 'several labels' : `no label "${name}"`;
    throw new InputError(`The sounds have ${problem}. Choose one of: ${names.join(', ')} (--label NAME).`);
  }
  const lacking = clips.filter((clip) => !Object.hasOwn(clip.labels, chosen));
  if (lacking.length > 0) {
    const files = lacking.slice(0, 5).map((clip) => `\n  ${clip.file}`);
    throw new InputError(
      `${lacking.length} of ${clips.length} sounds lack the label "${chosen}". Label them or remove their ` +
        `rows:${files.join('')}${lacking.length > files.length ? '\n  ...' : ''}`,
    );
  }
  refuseLookalikes(clips, chosen);
  return chosen;
}
