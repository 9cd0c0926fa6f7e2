import { InputError } from '../../errors.js';
import { DELIMITERS, isTotal, parseTable, type Row, rowError } from '../dataset/table.js';

/** The times in seconds and the label that one row gives. */
export interface AnnotationRow {
  line: number;
  onset: number;
  offset: number;
  label?: string;
}

/** Column indices; −1 where there is no such column. */
type Columns = Record<'onset' | 'offset' | 'duration' | 'label' | 'file', number>;

interface Layout {
  source: string;
  delimiter: string;
  columns: Columns;
  headings?: string[];
}

const HEADINGS: Record<keyof Columns, RegExp> = {
  onset: /^(event )?(onset|start|begin)( ?time)?( (s|secs?|seconds|ms))?$/,
  offset: /^(event )?(offset|end|stop)( ?time)?( (s|secs?|seconds|ms))?$/,
  duration: /^(duration|length)( (s|secs?|seconds|ms))?$/,
  label: /^(event |sound |class )?(label|class|name|event|category|annotation|text)$/,
  file: /^(audio )?file ?(name)?$/,
};

/** Seconds with a decimal point or comma, or a clock time such as 1:02.5. */
const TIME = /^(?:(?:(\d+):)?(\d+):)?([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d{1,2})?)\s?s?$/i;

const SPREADSHEET_ERROR = /^#(N\/A|[A-Z/0]+[!?])$/;

const words = (heading = ''): string =>
  heading
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ')
    .trim();

function parseSeconds(cell = ''): number | undefined {
  const match = TIME.exec(cell.normalize('NFKC'));
  if (!match) return undefined;
  return 3600 * Number(match[1] ?? 0) + 60 * Number(match[2] ?? 0) + Number(match[3].replace(',', '.'));
}

const isTime = (cell: string): boolean => parseSeconds(cell) !== undefined;
const countTimes = (cells: string[]): number => cells.filter(isTime).length;
const startsWithTimes = (cells: string[]): boolean => countTimes(cells.slice(0, 2)) === 2;

/** Audacity writes a label's frequency range on a line of its own that begins with a backslash. */
const isRemark = ({ cells }: Row): boolean =>
  /^(#|```|\\$)/.test(cells[0]) && !SPREADSHEET_ERROR.test(cells[0]);

function columnsByHeading(cells: string[]): Columns | undefined {
  const find = (name: keyof Columns): number => cells.findIndex((cell) => HEADINGS[name].test(words(cell)));
  const [onset, offset, duration, label] = [find('onset'), find('offset'), find('duration'), find('label')];
  if (onset < 0 || Math.max(offset, duration, label) < 0) return undefined;
  return { onset, offset, duration, label, file: find('file') };
}

/** Without a header, the times are the first two numbers side by side, and the label follows or leads. */
function columnsByPlace(rows: Row[]): Columns {
  const firstTime = (cells: string[]): number =>
    cells.findIndex((_, at) => startsWithTimes(cells.slice(at, at + 2)));
  const { cells } = rows.find((row) => firstTime(row.cells) >= 0) ?? rows[0];
  const onset = Math.max(0, firstTime(cells));
  const leads = onset > 0 && !cells[onset + 2];
  const file = onset > (leads ? 1 : 0) ? 0 : -1;
  return { onset, offset: onset + 1, duration: -1, label: leads ? onset - 1 : onset + 2, file };
}

function scoreDelimiter(cells: string[]): number {
  if (startsWithTimes(cells) || columnsByHeading(cells)) return 3;
  return Math.min(2, countTimes(cells));
}

/** A tab between numbers settles it, whatever commas and blanks the numbers and labels hold. */
const delimitersFor = (text: string): string[] => (/\d\t+\d/.test(text) ? ['\t'] : [...DELIMITERS, ' ']);

/** The cells of a row, once it is sure that the delimiter has not cut through a number or a label. */
function cellsOf(row: Row, { source, delimiter, columns, headings }: Layout): string[] {
  const { cells } = row;
  const { label, onset, offset } = columns;
  const wholeNumbers = cells.slice(0, 4).filter((cell) => /^\d+$/.test(cell)).length;
  if (delimiter === ',' && !headings && cells.length > 3 && wholeNumbers > 2 && isTime(cells[2])) {
    throw rowError(
      source,
      row,
      'commas may be separators or decimal marks here. Use decimal points, or a header.',
    );
  }
  if (delimiter === ' ' && label >= Math.max(onset, offset, (headings?.length ?? 0) - 1)) {
    return [...cells.slice(0, label), cells.slice(label).join(' ')];
  }
  if (headings && cells.slice(headings.length).some(Boolean)) {
    throw rowError(source, row, 'there are more cells than headings. Quote a cell that holds the separator.');
  }
  return cells;
}

function parseRow(row: Row, layout: Layout): AnnotationRow {
  const { source, columns, headings } = layout;
  const cells = cellsOf(row, layout);
  const seconds = (column: number): number => {
    const value = parseSeconds(cells[column]);
    if (value !== undefined) return words(headings?.[column]).endsWith(' ms') ? value / 1000 : value;
    throw rowError(
      source,
      row,
      `"${cells[column] ?? ''}" is not a time. Write onset, offset and label, as in "1.5,2.25,knock".`,
    );
  };
  const onset = seconds(columns.onset);
  const duration = columns.offset < 0 && columns.duration >= 0 ? seconds(columns.duration) : 0;
  const offset = columns.offset < 0 ? onset + duration : seconds(columns.offset);
  return { line: row.line, onset, offset, label: cells[columns.label] };
}

/** The header, if there is one, and the rows below it and below any title. */
function splitHead(all: Row[]): { headings?: string[]; rows: Row[] } {
  // One time is enough, so that a first row with a faulty cell is not taken for a title.
  const isData = (cells: string[]): boolean =>
    countTimes(cells) > 1 || (cells.length > 1 && cells.slice(0, 2).some(isTime));
  const start = all.findIndex((row) => !isRemark(row) && isData(row.cells));
  const header = (start < 0 ? all : all.slice(0, start)).findLastIndex(({ cells }) =>
    columnsByHeading(cells),
  );
  const rows = all.slice(header < 0 ? Math.max(0, start) : header + 1).filter((row) => !isRemark(row));
  if (header < 0) return { rows };
  const headings = all[header].cells;
  // Joining two files repeats the header.
  return { headings, rows: rows.filter(({ cells }) => cells.some((cell, at) => cell !== headings[at])) };
}

export function parseAnnotationTable(text: string, source: string): AnnotationRow[] {
  const table = parseTable(text, source, delimitersFor(text), scoreDelimiter);
  const { headings, rows } = splitHead(table.rows);
  // Anywhere else, or more than once, the word is a label.
  if (rows.length > 1 && rows.findIndex(isTotal) === rows.length - 1) rows.pop();
  if (rows.length === 0) return [];
  const columns = (headings && columnsByHeading(headings)) ?? columnsByPlace(rows);
  const parsed = rows.map((row) => parseRow(row, { source, delimiter: table.delimiter, columns, headings }));
  if (new Set(rows.map((row) => row.cells[columns.file])).size > 1) {
    throw new InputError(`${source} describes several recordings. Keep the rows of one.`);
  }
  return parsed;
}
