// Long recordings, each with a file of the same name that says when which sound is heard in it.
import { basename, dirname, extname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../../errors.js';
import { groupBy } from '../../../group-by.js';
import { type Annotation, readAnnotationFile } from './annotations/annotations.js';
import { AUDIO_EXTENSION, type FolderContent, foldName, listFolder } from './audio-files.js';
import type { Listed } from './metadata.js';
import { type DatasetOptions, someOf, warn } from './options.js';
import { inFolders, lackClassFolders } from './splits.js';

/** The annotation files of each recording. */
type Pairs = Map<string, string[]>;

export const ANNOTATION_EXTENSION = /\.(txt|csv|tsv|jsonl?|ndjson|ann|lab|eaf|textgrid|jams|srt|vtt)$/i;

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

/** The events of each recording that the file at `path` speaks of. It is named after `own`, but may list others. */
async function eventsIn(path: string, own: string, pairs: Pairs): Promise<[string, Annotation[]][]> {
  const groups = [...(await readAnnotationFile(path))];
  const find = (name = ''): string | undefined => {
    const stem = stemOf(name.replaceAll('\\', '/'));
    const fitting =
      stem === stemOf(own) ? [own] : [...pairs.keys()].filter((sound) => stemOf(sound) === stem);
    return fitting.length > 1 ? fitting.find((sound) => dirname(sound) === dirname(own)) : fitting[0];
  };
  const found = groups.map(([name, events]): [string, Annotation[]] => {
    const sound = find(name);
    // The only name may be the one from before the recording was renamed or copied.
    if (groups.length === 1 && (!sound || pairs.get(sound)?.length)) return [own, events];
    if (sound) return [sound, events];
    throw new InputError(
      `${path} also annotates ${name || 'a recording without a name'}, which is not beside it. Put it there, or remove its rows.`,
    );
  });
  return found.some(([sound]) => sound === own) ? found : [[own, []], ...found];
}

/** `wanted` are the recordings whose annotation files are read, if not all. */
async function readPairs(
  pairs: Pairs,
  options: DatasetOptions,
  wanted = pairs,
): Promise<Listed[] | undefined> {
  const found = new Map<string, { path: string; annotations: Annotation[] }>();
  for (const [own, paths] of wanted) {
    const results = await Promise.allSettled(paths.map((path) => eventsIn(path, own, pairs)));
    // A file of the same name that holds something else, such as notes, is passed over if another fits.
    if (results[0]?.status === 'rejected' && results.every(({ status }) => status === 'rejected'))
      throw results[0].reason;
    for (const [at, result] of results.entries()) {
      for (const [file, annotations] of result.status === 'fulfilled' ? result.value : []) {
        const other = found.get(file) ?? { path: paths[at], annotations };
        found.set(file, other);
        if (!isDeepStrictEqual(other.annotations, annotations))
          throw new InputError(
            `${other.path}, ${paths[at]} all annotate ${file}, and they differ. Keep one of them.`,
          );
      }
    }
  }
  const rows = [...wanted.keys()].flatMap((file): Listed[] => {
    const annotations = found.get(file)?.annotations;
    return annotations ? [{ file, labels: {}, tags: {}, annotations }] : [];
  });
  const lacking = [...wanted.keys()].filter((file) => !found.has(file)).map((file) => basename(file));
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
  return readPairs(new Map(pairs), {}, new Map(own));
}
