import { InputError } from '../../../../errors.js';
import { MOST_LIST_BYTES } from '../../../../files/table.js';
import { readTextFile } from '../../../../files/text.js';
import { groupBy } from '../../../../group-by.js';
import type { Annotation, Entry } from './entry.js';
import { parseAnnotationJson, parseJsonInTable } from './json.js';
import { parseAnnotationTable } from './table.js';
import { parseEaf, parseSubtitles, parseTextGrid } from './tiers.js';

export type { Annotation };

/** All but the last give nothing for a text that is not of their format. */
const parseEntries = (text: string, source: string): Entry[] =>
  parseAnnotationJson(text, source) ??
  parseEaf(text, source) ??
  parseTextGrid(text, source) ??
  parseSubtitles(text) ??
  parseJsonInTable(text, source) ??
  parseAnnotationTable(text, source);

function checked({ onset, offset, label }: Annotation, place: string): Annotation {
  if (!Number.isFinite(onset + offset)) {
    throw new InputError(
      `${place}: an event has a time that is not a number. Give onset and offset in seconds.`,
    );
  }
  if (offset >= onset) return label ? { onset, offset, label } : { onset, offset };
  throw new InputError(
    `${place}: the event ends at ${offset} s, before it begins at ${onset} s. Give onset, then offset.`,
  );
}

/** The events of each recording that the text names, or of `undefined` if it names none. */
export function parseAnnotations(text: string, source: string): Map<string | undefined, Annotation[]> {
  const groups = [...groupBy(parseEntries(text, source), ({ recording }) => recording)];
  const eventsIn = ({ event, line }: Entry): Annotation[] =>
    event ? [checked(event, line ? `${source}, line ${line}` : source)] : [];
  return new Map(groups.map(([recording, entries]) => [recording, entries.flatMap(eventsIn)]));
}

const nameOf = (path: string): string => (path === '-' ? 'standard input' : path);

/** As `parseAnnotations`, from a file. */
export const readAnnotationFile = async (path: string): Promise<Map<string | undefined, Annotation[]>> =>
  parseAnnotations(await readTextFile(path === '-' ? '/dev/stdin' : path, MOST_LIST_BYTES), nameOf(path));

/**
 * Reads the events of one recording from a table of onset, offset and label, from JSON with those keys,
 * from subtitles, or from a file of Audacity, Raven, Sonic Visualiser, ELAN, Praat or Label Studio. `-` is
 * standard input.
 */
export async function readAnnotations(path: string): Promise<Annotation[]> {
  const recordings = await readAnnotationFile(path);
  if (recordings.size > 1)
    throw new InputError(`${nameOf(path)} describes several recordings. Keep the rows of one.`);
  return [...recordings.values()][0] ?? [];
}
