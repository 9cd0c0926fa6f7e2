import { parse } from 'csv-parse/sync';
import { InputError, messageOf } from '../errors.js';

/** A row of a text table that is not empty. Its cells are trimmed. */
export interface Row {
  line: number;
  cells: string[];
}

/** Of a table, or of any other file that lists sounds. */
export const MOST_LIST_BYTES = 64 * 2 ** 20;

export const DELIMITERS = ['\t', ';', '|', ','];

const SAMPLE_LINES = 60;

const TOTAL = /^((grand |sub-? ?)?totals?|sum|summe|gesamt(summe|ergebnis)?|total général)( ?: ?\d*)?$/i;

/** Whether the row begins like the one in which a spreadsheet adds up its columns. */
export const isTotal = ({ cells }: Row): boolean => TOTAL.test(cells.find(Boolean) ?? '');

export function rowError(source: string, { line }: Pick<Row, 'line'>, problem: string): InputError {
  return new InputError(`${source}, line ${line}: ${problem}`);
}

/** Splits a line at runs of blanks, where the delimiter is a space. */
const splitAtBlanks = (text: string): Row[] =>
  text.split('\n').map((line, index) => ({ line: index + 1, cells: line.trim().split(/\s+/) }));

function splitAsCsv(text: string, delimiter: string): Row[] {
  const records = parse(text, {
    delimiter,
    record_delimiter: '\n',
    trim: delimiter !== '\t',
    relax_column_count: true,
    relax_quotes: true,
  });
  let next = 1;
  return records.map((cells) => {
    const line = next;
    next += cells.reduce((lines, cell) => lines + cell.split('\n').length - 1, 1);
    return { line, cells: cells.map((cell) => cell.trim()) };
  });
}

function split(text: string, delimiter: string): Row[] {
  // Joined files have a byte-order mark in the middle, and DOS ends a file with Ctrl-Z.
  const clean = text
    .replaceAll('\ufeff', '')
    .replaceAll('\x1a', '')
    .replace(/(?<! ) +$/gm, '');
  const rows = delimiter === ' ' ? splitAtBlanks(clean) : splitAsCsv(clean, delimiter);
  return rows.filter(({ cells }) => cells.some((cell) => cell !== ''));
}

/**
 * Reads delimited text as editors and spreadsheets save it. The delimiter is the one under which the
 * first rows score highest; among equals, the earlier one, and the last if none scores.
 */
export function parseTable(
  text: string,
  source: string,
  delimiters: readonly string[],
  score: (cells: string[]) => number,
): { rows: Row[]; delimiter: string } {
  const sample = text.trimStart().split('\n', SAMPLE_LINES);
  const scores = delimiters.map((delimiter) =>
    sample.reduce((sum, line) => {
      try {
        return sum + score(split(line, delimiter)[0]?.cells ?? []);
      } catch {
        return sum;
      }
    }, 0),
  );
  try {
    const best = Math.max(...scores);
    const delimiter = delimiters[best > 0 ? scores.indexOf(best) : delimiters.length - 1];
    return { rows: split(text, delimiter), delimiter };
  } catch (cause) {
    throw new InputError(`${source} has a stray quotation mark. Close or remove it. ${messageOf(cause)}.`, {
      cause,
    });
  }
}
