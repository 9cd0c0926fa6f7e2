// An export of Edge Impulse lists its sounds in info.labels: at its top, or in training/ and testing/.
import { dirname } from 'node:path';
import { openAudioFile } from '../../../audio/file.js';
import { InputError } from '../../../errors.js';
import { MOST_LIST_BYTES } from '../../../files/table.js';
import { readTextFile } from '../../../files/text.js';
import { AUDIO_EXTENSION } from './audio-files.js';
import { CLASS_LABEL } from './clip.js';
import { resolveRows } from './find-audio.js';
import type { Listed } from './metadata.js';
import { type DatasetOptions, someOf, warn } from './options.js';
import { inPart, partOfFolder } from './splits.js';

export const INFO_FILE = 'info.labels';

interface Entry {
  path: string;
  category?: unknown;
  /** One for the whole file, or several with the first and last sample of each. */
  label?: { label?: unknown; labels?: { label?: unknown; startIndex: number; endIndex: number }[] };
}

async function entriesIn(path: string): Promise<Entry[]> {
  const text = await readTextFile(path, MOST_LIST_BYTES);
  try {
    return (JSON.parse(text).files as Entry[]).filter((entry) => AUDIO_EXTENSION.test(entry.path.trim()));
  } catch (cause) {
    throw new InputError(`${path} is not a list of files as Edge Impulse writes it. Export it again.`, {
      cause,
    });
  }
}

async function rowsOf(folder: string, { path, category, label }: Entry): Promise<Listed[]> {
  const [whole] = await resolveRows(folder, [{ file: path, labels: {}, tags: {} }]);
  const part = partOfFolder(String(category));
  const named = (name: unknown, row: Listed): Listed[] =>
    (typeof name === 'string' || typeof name === 'number') && name !== ''
      ? [inPart({ ...row, labels: { [CLASS_LABEL]: String(name).normalize() } }, part)]
      : [];
  if (!Array.isArray(label?.labels)) return named(label?.label, whole);
  const { rate } = await openAudioFile(whole.file);
  return label.labels.flatMap((piece) => {
    const range = { start: (1000 * piece?.startIndex) / rate, end: (1000 * (piece?.endIndex + 1)) / rate };
    return range.end > range.start ? named(piece.label, { ...whole, range }) : [];
  });
}

/** The clips that these files list. */
export async function rowsOfInfoFiles(paths: string[], options: DatasetOptions): Promise<Listed[]> {
  const rows: Listed[] = [];
  const unlabelled: string[] = [];
  for (const path of paths) {
    for (const entry of await entriesIn(path)) {
      const own = await rowsOf(options.audio ?? dirname(path), entry);
      if (own.length === 0) unlabelled.push(entry.path);
      rows.push(...own);
    }
  }
  if (rows.length === 0)
    throw new InputError(`${someOf(paths)} lists no sound with a label. Export the data as WAV files.`);
  if (unlabelled.length > 0) warn(options, `Left out for want of a label: ${someOf(unlabelled)}.`);
  return rows;
}
