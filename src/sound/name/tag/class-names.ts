// The names of a network's classes, which an ONNX file does not hold.
import { readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '../../../errors.js';
import { decodeText, readTextFile } from '../../../files/text.js';
import {
  type DownloadOptions,
  downloaded,
  downloadOf,
  shownUrl,
} from '../../features/pretrained/download.js';
import { plainKey } from '../../parts/options.js';
import { DELIMITERS, parseTable, rowError } from '../../train/dataset/table.js';

const USUAL_FILE = 'class_labels_indices.csv';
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
  const names = downloadOf(network) ? [] : await readdir(dirname(network));
  const found = names.find((name) => name.toLowerCase() === USUAL_FILE);
  if (found) return join(dirname(network), found);
  throw new InputError(
    `The names of the network's classes are missing. Put AudioSet's ${USUAL_FILE} beside its file, or give a list with --classes.`,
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
