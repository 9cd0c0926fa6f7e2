// Long recordings, each with a file of the same name that says when which sound is heard in it.
import { stat } from 'node:fs/promises';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import { type Annotation, readAnnotations } from '../evaluate/annotations.js';
import { AUDIO_EXTENSION, filesBelow, listFolder } from './audio-files.js';
import { CLASS_LABEL, type Clip } from './clip.js';
import { foldName } from './locate.js';
import { isMetadataName } from './metadata.js';
import { type DatasetOptions, someOf, warn } from './options.js';

export interface AnnotatedRecording {
  /** An absolute path. */
  file: string;
  /** None in a recording of background alone. */
  annotations: Annotation[];
}

/** The tag that names the recording from which a clip is cut. */
export const RECORDING_TAG = 'recording';

const ANNOTATION_EXTENSION = /\.(txt|csv|tsv|jsonl?|ndjson|ann|lab)$/i;

/** What tools and people put between the recording's name and the extension. */
const ANNOTATION_SUFFIX = /(\.table\.\d+)?[._ -](labels?|annotations?|selections|events)$/;

const stemOf = (path: string): string => foldName(basename(path, extname(path)));

/** The annotation files of each recording. */
function pair(sounds: string[], others: string[]): Map<string, string[]> {
  const stems = new Set(sounds.map(stemOf));
  const byStem = groupBy(
    others.filter((path) => ANNOTATION_EXTENSION.test(path)),
    (path) => {
      const stem = stemOf(path);
      return stems.has(stem) ? stem : stem.replace(ANNOTATION_SUFFIX, '').replace(AUDIO_EXTENSION, '');
    },
  );
  return new Map(sounds.map((sound) => [sound, byStem.get(stemOf(sound)) ?? []]));
}

/** A file of the same name that holds something else, such as notes, is passed over if another fits. */
async function annotationsIn(paths: string[], recording: string): Promise<Annotation[]> {
  const results = await Promise.allSettled(paths.map((path) => readAnnotations(path)));
  const read = results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  if (read.length === 0) throw (results[0] as PromiseRejectedResult).reason;
  if (read.every((annotations) => isDeepStrictEqual(annotations, read[0]))) return read[0];
  throw new InputError(`${someOf(paths)} all annotate ${recording}, and they differ. Keep one of them.`);
}

async function pairsInFolder(folder: string): Promise<Map<string, string[]> | undefined> {
  if ((await listFolder(folder)).some(isMetadataName)) return undefined;
  const { sounds, others } = await filesBelow(folder);
  const subfolders = new Set(sounds.flatMap((parts) => (parts.length > 1 ? parts[0] : [])));
  // Sounds in subfolders are a soundbank, unless one folder holds the audio and another the annotations.
  if (subfolders.size > 1 || (subfolders.size === 1 && sounds.some((parts) => parts.length === 1))) {
    return undefined;
  }
  const paths = (files: string[][]): string[] => files.map((parts) => join(folder, ...parts));
  return pair(paths(sounds), paths(others.filter(([first]) => !subfolders.has(first))));
}

async function pairOfRecording(file: string): Promise<Map<string, string[]> | undefined> {
  if (!AUDIO_EXTENSION.test(file)) return undefined;
  const folder = dirname(file);
  const beside = (await listFolder(folder)).map((name) => join(folder, name));
  const sounds = beside.filter((path) => AUDIO_EXTENSION.test(path));
  return new Map([[file, pair(sounds, beside).get(file) ?? []]]);
}

/**
 * The recordings of a folder, or one recording, with their annotations, sorted by path. A recording
 * without an annotation file is left out, with a warning. Any other kind of source gives nothing.
 */
export async function annotatedRecordings(
  source: string,
  options: DatasetOptions = {},
): Promise<AnnotatedRecording[] | undefined> {
  const path = resolve(source);
  const status = await stat(path).catch(() => undefined);
  const pairs = status && (await (status.isDirectory() ? pairsInFolder(path) : pairOfRecording(path)));
  const recordings: AnnotatedRecording[] = [];
  const lacking: string[] = [];
  for (const [file, paths] of pairs ?? []) {
    if (paths.length === 0) lacking.push(basename(file));
    else recordings.push({ file, annotations: await annotationsIn(paths, file) });
  }
  if (recordings.length === 0) return undefined;
  if (lacking.length > 0) {
    warn(
      options,
      `Left out for want of an annotation file: ${someOf(lacking)}. Save the labels as ` +
        `${basename(lacking[0], extname(lacking[0]))}.txt, or an empty file of that name if there is only background.`,
    );
  }
  return recordings;
}

const toMilliseconds = (seconds: number): number => Math.max(0, Math.round(seconds * 1e6) / 1000);

/** A clip for each stretch that has a label and a length. */
export function clipsOfRecordings(recordings: AnnotatedRecording[], options: DatasetOptions = {}): Clip[] {
  const clips: Clip[] = [];
  const unusable: string[] = [];
  for (const { file, annotations } of recordings) {
    const tags = { [RECORDING_TAG]: basename(file) };
    for (const { onset, offset, label } of annotations) {
      const range = { start: toMilliseconds(onset), end: toMilliseconds(offset) };
      if (!label || range.end <= range.start) unusable.push(`${basename(file)} at ${onset} s`);
      else clips.push({ file, range, labels: { [CLASS_LABEL]: label.normalize() }, tags: { ...tags } });
    }
  }
  const remedy = 'Select each sound from its start to its end, and give it a name.';
  if (clips.length === 0) {
    const names = someOf(recordings.map(({ file }) => file));
    throw new InputError(`No annotation of ${names} has both a label and a length. ${remedy}`);
  }
  if (unusable.length > 0) {
    warn(options, `Left out for want of a label or a length: ${someOf(unusable)}. ${remedy}`);
  }
  return clips;
}
