import { InputError } from '../../../errors.js';
import { DELIMITERS, isTotal, parseTable, type Row, rowError } from '../../../files/table.js';
import { AUDIO_EXTENSION } from './audio-files.js';

/** metadata.csv with its title, comments and header taken off. */
export interface MetadataTable {
  rows: Row[];
  fileColumn: number;
  /** The cells of the header, if there is one. */
  names?: string[];
}

/** The `[1000-3000]` that may follow a file name. */
export const RANGE_SUFFIX = /\[([^[\]]*)\]$/;

const FILE_HEADING =
  /^#? *((audio|sound|wav|slice)[ _-]?)?(files?|path|fname)([ _-]?(names?|path))?$|^(audio|wav)$/i;

const isAudioName = (cell: string): boolean => AUDIO_EXTENSION.test(cell.replace(RANGE_SUFFIX, '').trimEnd());
const isHeading = (cell: string): boolean => FILE_HEADING.test(cell);
const filled = ({ cells }: Row): number => cells.filter((cell) => cell !== '').length;

const isComment = ({ cells }: Row): boolean => /^(#|```)/.test(cells[0]);

const isSums = (row: Row): boolean =>
  isTotal(row) && !row.cells.some((cell) => isAudioName(cell) || /[/\\]/.test(cell));

function scoreDelimiter(cells: string[]): number {
  if (cells.length < 2) return 0;
  if (isAudioName(cells[0]) || isHeading(cells[0])) return 8;
  if (cells.some((cell) => isAudioName(cell) || isHeading(cell))) return 4;
  return cells[0].includes('=') ? 1 : 2;
}

function firstDataRow(rows: Row[]): number {
  const named = rows.findIndex((row) => !isComment(row) && row.cells.some(isAudioName));
  const paired = rows.findIndex((row) => !isComment(row) && row.cells[1]?.includes('='));
  const header = rows.findIndex((row) => filled(row) > 1 && row.cells.some(isHeading));
  const starts = [named, paired, header < 0 ? -1 : header + 1].filter((index) => index >= 0);
  return starts.length > 0 ? Math.min(...starts) : 0;
}

function findHeader(above: Row[], fileColumn: number): Row | undefined {
  const candidates = above.filter((row) => filled(row) > 1);
  return (
    candidates.findLast((row) => row.cells.some(isHeading)) ??
    candidates.findLast((row) => !isComment(row) && row.cells[fileColumn])
  );
}

function checkNames(source: string, header: Row): void {
  const seen = new Set<string>();
  for (const name of header.cells) {
    if (seen.has(name)) throw rowError(source, header, `two columns are called "${name}". Rename one.`);
    if (name !== '') seen.add(name);
  }
}

export function parseMetadataTable(text: string, source: string): MetadataTable {
  const all = parseTable(text, source, DELIMITERS, scoreDelimiter).rows;
  const start = firstDataRow(all);
  const rows = all.slice(start).filter((row) => !isComment(row) && !isSums(row));
  if (rows.length === 0) {
    throw new InputError(`${source} lists no sounds. Give one a line, as in "dog/1.wav,class=dog".`);
  }
  const audioColumn = rows[0].cells.findIndex(isAudioName);
  const header = findHeader(all.slice(0, start), Math.max(0, audioColumn));
  if (!header) return { rows, fileColumn: Math.max(0, audioColumn) };
  checkNames(source, header);
  const names = header.cells;
  const headed = names.findIndex(
    (name, column) => isHeading(name) && (audioColumn < 0 || isAudioName(rows[0].cells[column] ?? '')),
  );
  // Joining two files repeats the header.
  const isHeaderAgain = (row: Row): boolean => names.every((name, column) => row.cells[column] === name);
  return {
    rows: rows.filter((row) => !isHeaderAgain(row)),
    fileColumn: headed >= 0 ? headed : Math.max(0, audioColumn),
    names,
  };
}
