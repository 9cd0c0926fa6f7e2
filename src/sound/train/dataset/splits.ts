// Names that say where sounds lie or which part of a data set they are, and never what is heard.
import { basename, dirname } from 'node:path';
import { groupBy } from '../../../group-by.js';
import type { Clip } from './clip.js';

const SPLIT = 'train(?:ing)?|test(?:ing)?|val|valid(?:ation)?|dev(?:elopment)?|eval(?:uation)?';
const FOLD = '(?:fold|split)[ _-]?0*(\\d+)';
const STORE =
  'audios?|audio[ _-]?(?:files|clips|data)|wavs?|wave|wavfiles|flac|sounds|clips|recordings|files|data|set';

/** Such as `fold1`, `Test`, `audio_train` or `corpus.dev_audio`. "Train horn" is a class. */
const PART = new RegExp(
  `^(?:.*\\.)?(?:(?:${STORE})[ _-]?)?(?:${FOLD}|(${SPLIT}))(?:[ _-]?(?:${STORE}))?$`,
  'i',
);
const PART_IN_NAME = new RegExp(`(?<![a-z])(?:${FOLD}|(${SPLIT}))(?![a-z])`, 'i');
const STORE_NAME = new RegExp(`^(?:${STORE})$`, 'i');

type Labels = Clip['labels'];

const labelsOf = (match: RegExpExecArray | null): Labels | undefined =>
  match ? (match[1] ? { fold: match[1] } : { split: match[2].toLowerCase() }) : undefined;

/** The label `fold` or `split` that a folder's name stands for, if any. */
export const partOfFolder = (name: string): Labels | undefined => labelsOf(PART.exec(name));

/** The same for a table, such as `train_labels.csv` or `test/metadata.csv`. */
export const partOfTable = (path: string): Labels | undefined =>
  labelsOf(PART_IN_NAME.exec(basename(path))) ?? partOfFolder(basename(dirname(path)));

/** Whether a folder is named just for holding sounds. */
export const isStore = (name: string): boolean => STORE_NAME.test(name);

export const namesNoClass = (name: string): boolean => isStore(name) || partOfFolder(name) !== undefined;

/** Whether none of the files, each given as the parts of its path, lies in a folder that could be a class. */
export const lackClassFolders = (files: string[][]): boolean =>
  files.every((parts) => parts.slice(0, -1).every(namesNoClass));

/** The clip with the labels of `part` that it lacks. */
export function inPart<T extends Pick<Clip, 'labels'>>(clip: T, part: Labels = {}): T {
  const own = Object.keys(clip.labels).map((name) => name.toLowerCase());
  const added = Object.entries(part).filter(([name]) => !own.includes(name));
  return { ...clip, labels: { ...clip.labels, ...Object.fromEntries(added) } };
}

/** The clip with the fold or split that any of its `folders` stands for. */
export const inFolders = <T extends Pick<Clip, 'labels'>>(clip: T, folders: string[]): T =>
  folders.reduce((labelled, name) => inPart(labelled, partOfFolder(name)), clip);

/** Where clips have a split for training: the one to test on, which is failing that the one for validation. */
export function testSplit(
  clips: readonly Pick<Clip, 'labels'>[],
): { name: string; members: number[] } | undefined {
  const splitOf = ({ labels }: Pick<Clip, 'labels'>): string => String(labels.split ?? labels.Split ?? '');
  const splits = [...groupBy([...clips.keys()], (index) => splitOf(clips[index]))];
  const find = (pattern: RegExp): [string, number[]] | undefined =>
    splits.find(([name]) => pattern.test(name));
  const training = find(/^train/i) ?? find(/^dev/i);
  const tested = [/^test/i, /^eval/i, /^val/i, /^dev/i]
    .map(find)
    .find((split) => split && split !== training);
  return training && tested && { name: tested[0], members: tested[1] };
}
