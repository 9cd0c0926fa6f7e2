import { describeValue, InputError } from '../../../../errors.js';
import { DELIMITERS, isTotal, parseTable, type Row, rowError } from '../../../../files/table.js';
import { groupBy } from '../../../../group-by.js';
import { AUDIO_EXTENSION } from '../audio-files.js';
import { type Columns, columnsByHeading, columnsByPlace, isHeader, isTime, parseSeconds } from './columns.js';
import type { Entry } from './entry.js';

interface Layout {
  source: string;
  delimiter: string;
  columns: Columns;
  headings?: string[];
}

const SPREADSHEET_ERROR = /^#(N\/A|[A-Z/0]+[!?])$/;

/** What a data frame writes for a missing value. */
const isBlank = (cell = ''): boolean => /^(|nan|NaN|NA)$/.test(cell);

const countTimes = (cells: string[]): number => cells.filter(isTime).length;
const startsWithTimes = (cells: string[]): boolean => countTimes(cells.slice(0, 2)) === 2;

/** Audacity writes a label's frequency range on a line of its own that begins with a backslash. */
const isRemark = ({ cells }: Row): boolean =>
  /^(#|```|\\$)/.test(cells[0]) && !SPREADSHEET_ERROR.test(cells[0]);

function scoreDelimiter(cells: string[]): number {
  if (startsWithTimes(cells) || isHeader(cells)) return 3;
  return Math.min(2, countTimes(cells));
}

/** A tab between numbers settles it, whatever commas and blanks the numbers and labels hold. */
const delimitersFor = (text: string): string[] => (/\d\t+\d/.test(text) ? ['\t'] : [...DELIMITERS, ' ']);

/** The cells of a row, once it is sure that the delimiter has not cut through a number or a label. */
function cellsOf(row: Row, { source, delimiter, columns, headings }: Layout): string[] {
  const { cells } = row;
  const { onset, offset } = columns;
  const [label = -1] = columns.labels;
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

function parseRow(row: Row, layout: Layout): Entry {
  const { source, columns, headings } = layout;
  const { line } = row;
  const cells = cellsOf(row, layout);
  const label = columns.labels.map((column) => cells[column]).find(Boolean);
  const recording = cells[columns.file];
  // A row that only names its recording says that nothing is heard in it.
  const named = recording ?? (!headings && AUDIO_EXTENSION.test(cells[0]) ? cells[0] : undefined);
  const rest = recording ? [cells[columns.onset], cells[columns.offset], label] : cells.slice(1);
  if (named && rest.every(isBlank)) return { line, recording: named };
  const seconds = (column: number): number => {
    const value = parseSeconds(cells[column]);
    if (value !== undefined) return columns.milliseconds.includes(column) ? value / 1000 : value;
    throw rowError(
      source,
      row,
      `${describeValue(cells[column] ?? '')} is not a time. Write onset, offset and label, as in "1.5,2.25,knock".`,
    );
  };
  const onset = seconds(columns.onset);
  const duration = columns.offset < 0 && columns.duration >= 0 ? seconds(columns.duration) : 0;
  const offset = columns.offset < 0 ? onset + duration : seconds(columns.offset);
  if (columns.fileOnset < 0) return { line, recording, event: { onset, offset, label } };
  const own = seconds(columns.fileOnset);
  return { line, recording, event: { onset: own, offset: Number((own + offset - onset).toFixed(9)), label } };
}

/** The header, if there is one, and the rows below it and below any title. */
function splitHead(all: Row[]): { headings?: string[]; rows: Row[] } {
  // One time is enough, so that a first row with a faulty cell is not taken for a title.
  const isData = (cells: string[]): boolean =>
    countTimes(cells) > 1 || (cells.length > 1 && cells.slice(0, 2).some(isTime));
  const start = all.findIndex((row) => !isRemark(row) && isData(row.cells));
  const header = (start < 0 ? all : all.slice(0, start)).findLastIndex(({ cells }) => isHeader(cells));
  const rows = all.slice(header < 0 ? Math.max(0, start) : header + 1).filter((row) => !isRemark(row));
  if (header < 0) return { rows };
  const headings = all[header].cells;
  // Joining two files repeats the header.
  return { headings, rows: rows.filter(({ cells }) => cells.some((cell, at) => cell !== headings[at])) };
}

/** One row for each selection: the first, unless only a later one has the label. */
function withoutRepeats(rows: Row[], { selection, onset, labels }: Columns): Row[] {
  if (selection < 0) return rows;
  const kept = new Map<string, Row>();
  for (const row of rows) {
    const key = [selection, onset]
      .map((column) => parseSeconds(row.cells[column]) ?? row.cells[column])
      .join();
    if (!labels.some((column) => kept.get(key)?.cells[column])) kept.set(key, row);
  }
  return [...kept.values()];
}

/** Raven's times may run on from file to file. They do not if a later file's events lie among an earlier one's. */
function checkOwnTimes(entries: Entry[], source: string): void {
  const onsets = [...groupBy(entries, ({ recording }) => recording).values()].map((own) =>
    own.flatMap(({ event }) => event?.onset ?? []).sort((a, b) => a - b),
  );
  const spans = onsets.filter(({ length }) => length > 0).sort(([a], [b]) => a - b);
  if (spans.length < 2 || spans.some(([first], at) => at > 0 && first <= (spans[at - 1].at(-1) as number)))
    return;
  throw new InputError(
    `${source} covers several recordings, and its times may run on from one to the next. In Raven, add the measurement "File Offset (s)" and save it again.`,
  );
}

export function parseAnnotationTable(text: string, source: string): Entry[] {
  const table = parseTable(text, source, delimitersFor(text), scoreDelimiter);
  const { headings, rows } = splitHead(table.rows);
  if (!headings && /^frame$/i.test(table.rows[0]?.cells[0] ?? ''))
    throw new InputError(`${source} counts in frames. Export it again with times in seconds.`);
  // Anywhere else, or more than once, the word is a label.
  if (rows.length > 1 && rows.findIndex(isTotal) === rows.length - 1) rows.pop();
  if (rows.length === 0) return [];
  const cells = rows.map((row) => row.cells);
  const columns = headings ? columnsByHeading(headings, cells) : columnsByPlace(cells);
  const layout = { source, delimiter: table.delimiter, columns, headings };
  const entries = withoutRepeats(rows, columns).map((row) => parseRow(row, layout));
  if (/^begin/i.test(headings?.[columns.file] ?? '') && columns.fileOnset < 0) checkOwnTimes(entries, source);
  return entries;
}
