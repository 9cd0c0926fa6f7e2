// The names of a network's classes, which its file does not hold.
import { readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '../../../errors.js';
import { DELIMITERS, parseTable, rowError } from '../../../files/table.js';
import { decodeText, readTextFile } from '../../../files/text.js';
import {
  type DownloadOptions,
  downloaded,
  downloadOf,
  shownUrl,
} from '../../features/pretrained/download.js';
import { NAMED_NETWORKS } from '../../features/pretrained/file.js';
import { plainKey } from '../../parts/options.js';

const USUAL_FILE = 'class_labels_indices.csv';
/** AudioSet's names, as EfficientAT keeps them. */
const OFFICIAL = `https://raw.githubusercontent.com/fschmid56/EfficientAT/a425fdce92572e602a1d5634799bd9f1f2efa806/metadata/${USUAL_FILE}`;
const CHECKSUM = '#sha256=cdd1049833c4b86127c2773ac0d14a2754b6a6d0d1798002ed5c66e699708429';
const MOST_BYTES = 2 ** 20;

const isNameColumn = (cell: string): boolean => plainKey(cell) === 'displayname';

/** AudioSet's table, with a column `display_name`, or else one name a line. */
export function parseClassNames(text: string, source: string): string[] {
  const lines = text.split('\n').flatMap((line) => line.trim() || []);
  if (!lines.slice(0, 10).some((line) => /display[-_ ]?name/i.test(line))) return lines;
  const { rows } = parseTable(text, source, DELIMITERS, (cells) => Number(cells.some(isNameColumn)));
  const start = rows.findIndex(({ cells }) => cells.some(isNameColumn));
  const header = rows[start]?.cells ?? [];
  const [name, index] = [header.findIndex(isNameColumn), header.map(plainKey).indexOf('index')];
  const body = rows.slice(start + 1);
  // A spreadsheet may have sorted the rows.
  if (index >= 0) body.sort((a, b) => Number(a.cells[index]) - Number(b.cells[index]));
  return body.map((row, place) => {
    if (index >= 0 && Number(row.cells[index]) !== place)
      throw rowError(
        source,
        row,
        `the index ${place} was expected. Number the classes from 0, without gaps.`,
      );
    if (!row.cells[name]) throw rowError(source, row, 'the class has no display_name. Give it one.');
    return row.cells[name];
  });
}

async function fileBeside(network: string): Promise<string> {
  if (NAMED_NETWORKS.has(network)) return OFFICIAL + CHECKSUM;
  const url = downloadOf(network)?.url;
  if (url && /\.pth?$/i.test(url.pathname)) return new URL(USUAL_FILE + CHECKSUM, url).href;
  const names = url ? [] : await readdir(dirname(network)).catch(() => []);
  const found = names.find((name) => name.toLowerCase() === USUAL_FILE);
  if (found) return join(dirname(network), found);
  throw new InputError(
    `The names of the network's classes are missing. Put ${OFFICIAL} beside its file, or for a tagger give a list with --classes.`,
  );
}

export async function readClassNames(
  network: string,
  given: string | undefined,
  options: DownloadOptions,
): Promise<string[]> {
  const source = given ?? (await fileBeside(network));
  const download = downloadOf(source);
  if (!download) return parseClassNames(await readTextFile(source, MOST_BYTES), source);
  const bytes = await downloaded(download.url, download.checksums[0], MOST_BYTES, options);
  const name = shownUrl(download.url);
  return parseClassNames(decodeText(bytes, name), name);
}
