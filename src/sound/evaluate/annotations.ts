import { InputError } from '../../errors.js';
import { readTextFile } from '../../files/text.js';
import { DELIMITERS, parseTable, type Row, rowError } from '../dataset/table.js';

/** An event in a recording. Times are in seconds. */
export interface Annotation {
  onset: number;
  offset: number;
  label?: string;
}

/** Column indices; −1 where there is no such column. */
type Columns = Record<'onset' | 'offset' | 'duration' | 'label' | 'file', number>;

const MAX_BYTES = 64 * 2 ** 20;

const HEADINGS: Record<keyof Columns, RegExp> = {
  onset: /^(event )?(onset|start|begin)( ?time)?( (s|secs?|seconds|ms))?$/,
  offset: /^(event )?(offset|end|stop)( ?time)?( (s|secs?|seconds|ms))?$/,
  duration: /^(duration|length)( (s|secs?|seconds|ms))?$/,
  label: /^(event |sound |class )?(label|class|name|event|category|annotation|text)$/,
  file: /^(audio )?file ?(name)?$/,
};

const words = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ')
    .trim();

/** Seconds with a decimal point or comma, or a clock time such as 1:02.5. */
function parseSeconds(cell = ''): number | undefined {
  const match = /^(?:(?:(\d+):)?(\d+):)?([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d{1,2})?)\s?s?$/i.exec(
    cell,
  );
  if (!match) return undefined;
  return 3600 * Number(match[1] ?? 0) + 60 * Number(match[2] ?? 0) + Number(match[3].replace(',', '.'));
}

const isTime = (cell: string): boolean => parseSeconds(cell) !== undefined;
const countTimes = (cells: string[]): number => cells.filter(isTime).length;
const startsWithTimes = (cells: string[]): boolean => countTimes(cells.slice(0, 2)) === 2;

/** Audacity writes a label's frequency range on a line of its own that begins with a backslash. */
const isRemark = ({ cells }: Row): boolean => cells[0].startsWith('#') || cells[0] === '\\';

function columnsByHeading({ cells }: Row): Columns | undefined {
  const find = (name: keyof Columns): number => cells.findIndex((cell) => HEADINGS[name].test(words(cell)));
  const [onset, offset, duration] = [find('onset'), find('offset'), find('duration')];
  if (onset < 0 || (offset < 0 && duration < 0 && find('label') < 0)) return undefined;
  return { onset, offset, duration, label: find('label'), file: find('file') };
}

/** Without a header, the times are the first two numbers side by side, and the label follows or leads. */
function columnsByPlace({ cells }: Row): Columns {
  const onset = Math.max(
    0,
    cells.findIndex((_, column) => startsWithTimes(cells.slice(column))),
  );
  const leads = onset > 0 && !cells[onset + 2];
  const file = onset > (leads ? 1 : 0) ? 0 : -1;
  return { onset, offset: onset + 1, duration: -1, label: leads ? onset - 1 : onset + 2, file };
}

function checked(
  source: string,
  row: Pick<Row, 'line'>,
  onset: number,
  offset: number,
  label?: string,
): Annotation {
  if (offset < onset) {
    throw rowError(
      source,
      row,
      `the event ends at ${offset} s, before it begins at ${onset} s. Give onset, then offset.`,
    );
  }
  return label ? { onset, offset, label } : { onset, offset };
}

function parseRow(source: string, row: Row, columns: Columns, header: Row | undefined): Annotation {
  const seconds = (column: number): number => {
    const value = parseSeconds(row.cells[column]);
    if (value !== undefined) return / ms$/.test(words(header?.cells[column] ?? '')) ? value / 1000 : value;
    throw rowError(
      source,
      row,
      `"${row.cells[column] ?? ''}" is not a time. Write onset, offset and label, as in "1.5,2.25,knock".`,
    );
  };
  const onset = seconds(columns.onset);
  const length = columns.offset < 0 && columns.duration >= 0 ? seconds(columns.duration) : 0;
  return checked(
    source,
    row,
    onset,
    columns.offset < 0 ? onset + length : seconds(columns.offset),
    row.cells[columns.label],
  );
}

function scoreDelimiter(cells: string[]): number {
  if (columnsByHeading({ line: 0, cells })) return 3;
  return startsWithTimes(cells) ? 3 : Math.min(2, countTimes(cells));
}

function parseRows(text: string, source: string): Annotation[] {
  const { rows: all, delimiter } = parseTable(text, source, [...DELIMITERS, ' '], scoreDelimiter);
  const isData = (row: Row): boolean => !isRemark(row) && (countTimes(row.cells) > 1 || isTime(row.cells[0]));
  const start = all.findIndex(isData);
  const headerAt = (start < 0 ? all : all.slice(0, start)).findLastIndex(columnsByHeading);
  const header = all[headerAt];
  const rows = all
    .slice(header ? headerAt + 1 : Math.max(0, start))
    .filter((row) => !isRemark(row) && !(header && columnsByHeading(row)));
  if (rows.length === 0) return [];
  const columns = (header && columnsByHeading(header)) ?? columnsByPlace(rows[0]);
  if (new Set(rows.map((row) => row.cells[columns.file])).size > 1) {
    throw new InputError(`${source} describes several recordings. Keep the rows of one.`);
  }
  return rows.map((row) => {
    const { cells } = row;
    if (
      delimiter === ',' &&
      !header &&
      cells.length > 3 &&
      cells.slice(0, 4).filter((cell) => /^\d+$/.test(cell)).length > 2 &&
      isTime(cells[2])
    ) {
      throw rowError(
        source,
        row,
        'commas may be separators or decimal marks here. Use decimal points, or a header.',
      );
    }
    const isLast = columns.label >= Math.max(columns.onset, columns.offset, (header?.cells.length ?? 0) - 1);
    if (delimiter === ' ' && isLast) cells.push(cells.splice(columns.label).join(' '));
    if (header && cells.slice(header.cells.length).some(Boolean)) {
      throw rowError(
        source,
        row,
        'there are more cells than headings. Quote a cell that holds the separator.',
      );
    }
    return parseRow(source, row, columns, header);
  });
}

function parseJsonLine(source: string, text: string, line: number): Annotation {
  let fields: Record<string, unknown> = {};
  try {
    fields = { ...JSON.parse(text) };
  } catch {}
  const { onset, offset = onset, label = '' } = fields;
  if (Number.isFinite(onset) && Number.isFinite(offset) && typeof (label ?? '') !== 'object') {
    return checked(source, { line }, Number(onset), Number(offset), String(label ?? ''));
  }
  throw rowError(
    source,
    { line },
    'expected one event a line, as in {"onset":1.5,"offset":2,"label":"knock"}.',
  );
}

/** Reads a table of onset, offset and label, or JSON lines with those keys. `-` is standard input. */
export async function readAnnotations(path: string): Promise<Annotation[]> {
  const source = path === '-' ? 'standard input' : path;
  const text = await readTextFile(path === '-' ? '/dev/stdin' : path, MAX_BYTES);
  if (!text.trimStart().startsWith('{')) return parseRows(text, source);
  return text
    .split('\n')
    .flatMap((line, index) => (line.trim() ? parseJsonLine(source, line, index + 1) : []));
}
