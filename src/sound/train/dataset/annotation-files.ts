// Long recordings, each with a file of the same name that says when which sound is heard in it.
import { basename, dirname, extname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../../errors.js';
import { groupBy } from '../../../group-by.js';
import { type Annotation, readAnnotations } from '../evaluate/annotations.js';
import { AUDIO_EXTENSION, type FolderContent, listFolder } from './audio-files.js';
import { foldName } from './locate.js';
import type { Listed } from './metadata.js';
import { type DatasetOptions, someOf, warn } from './options.js';
import { inFolders, lackClassFolders } from './splits.js';

/** The annotation files of each recording. */
type Pairs = Map<string, string[]>;

const ANNOTATION_EXTENSION = /\.(txt|csv|tsv|jsonl?|ndjson|ann|lab|eaf|textgrid|jams)$/i;

/** What tools and people put between the recording's name and the extension. */
const ANNOTATION_SUFFIX = /(\.table\.\d+)?[._ -](labels?|annotations?|selections|events)$/;

const stemOf = (path: string): string => foldName(basename(path, extname(path)));

function pair(sounds: string[], others: string[]): Pairs {
  const stems = new Set(sounds.map(stemOf));
  const byStem = groupBy(
    others.filter((path) => ANNOTATION_EXTENSION.test(path)),
    (path) => {
      const stem = stemOf(path);
      return stems.has(stem) ? stem : stem.replace(ANNOTATION_SUFFIX, '').replace(AUDIO_EXTENSION, '');
    },
  );
  const namesakes = groupBy(sounds, stemOf);
  return new Map(
    sounds.map((sound) => {
      // Recordings of one name are told apart by their folders.
      const isOwn = (path: string): boolean =>
        namesakes.get(stemOf(sound))?.length === 1 || basename(dirname(path)) === basename(dirname(sound));
      return [sound, byStem.get(stemOf(sound))?.filter(isOwn) ?? []];
    }),
  );
}

/** A file of the same name that holds something else, such as notes, is passed over if another fits. */
async function annotationsIn(paths: string[], recording: string): Promise<Annotation[]> {
  const results = await Promise.allSettled(paths.map((path) => readAnnotations(path)));
  const read = results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  if (read.length === 0) throw (results[0] as PromiseRejectedResult).reason;
  if (read.every((annotations) => isDeepStrictEqual(annotations, read[0]))) return read[0];
  throw new InputError(`${someOf(paths)} all annotate ${recording}, and they differ. Keep one of them.`);
}

async function readPairs(pairs: Pairs, options: DatasetOptions): Promise<Listed[] | undefined> {
  const rows: Listed[] = [];
  const lacking: string[] = [];
  for (const [file, paths] of pairs) {
    if (paths.length === 0) lacking.push(basename(file));
    else rows.push({ file, labels: {}, tags: {}, annotations: await annotationsIn(paths, file) });
  }
  if (rows.length === 0) return undefined;
  if (lacking.length > 0) {
    warn(
      options,
      `Left out for want of an annotation file: ${someOf(lacking)}. Save the labels as ` +
        `${basename(lacking[0], extname(lacking[0]))}.txt, or an empty file of that name if there is only background.`,
    );
  }
  return rows;
}

/** The annotated recordings of a folder. Sounds in class folders are a soundbank, whatever lies beside them. */
export async function rowsOfAnnotationFiles(
  folder: string,
  { sounds, others }: FolderContent,
  options: DatasetOptions,
): Promise<Listed[] | undefined> {
  const tops = new Set(sounds.map((parts) => (parts.length > 1 ? parts[0] : '')));
  const haveNoClasses = options.audio !== undefined || lackClassFolders(sounds);
  if (!haveNoClasses && tops.size > 1) return undefined;
  // One folder of any name may hold the audio, if another holds the annotations.
  const apart = haveNoClasses ? others : others.filter(([top]) => !tops.has(top));
  const paths = new Map(sounds.map((parts) => [join(folder, ...parts), parts]));
  const rows = await readPairs(
    pair(
      [...paths.keys()],
      apart.map((parts) => join(folder, ...parts)),
    ),
    options,
  );
  return rows?.map((row) => inFolders(row, paths.get(row.file)?.slice(0, -1) ?? []));
}

/** One recording with the annotation file beside it. `path` is either of the two. */
export async function rowsOfOneRecording(path: string): Promise<Listed[] | undefined> {
  const folder = dirname(path);
  const beside = (await listFolder(folder).catch(() => [])).map((name) => join(folder, name));
  const pairs = [
    ...pair(
      beside.filter((each) => AUDIO_EXTENSION.test(each)),
      beside,
    ),
  ];
  const own = pairs.flatMap(([sound, paths]): [string, string[]][] => {
    if (sound === path) return [[sound, paths]];
    return paths.includes(path) ? [[sound, [path]]] : [];
  });
  return readPairs(new Map(own), {});
}
