import type { TimeRange } from '../../../audio/file.js';
import { MOST_LIST_BYTES, type Row, rowError } from '../../../files/table.js';
import { readTextFile } from '../../../files/text.js';
import { type Annotation, parseAnnotations } from './annotations/annotations.js';
import { CLASS_LABEL, type Clip } from './clip.js';
import { type MetadataTable, parseMetadataTable, RANGE_SUFFIX } from './metadata-table.js';
import { type Pair, parsePairs } from './pairs.js';

export const METADATA_FILE = 'metadata.csv';

export const isMetadataName = (name: string): boolean => name.toLowerCase() === METADATA_FILE;

type Fail = (problem: string) => never;

/** What a column holds: `name=value` pairs, or the values of one label. */
type Column = { holds: 'labels' | 'tags' } | { holds: 'values'; name: string } | undefined;

/** Goes by the majority, so that one faulty cell is reported instead of changing how all are read. */
function holdsPairs(rows: Row[], column: number): boolean {
  const cells = rows.map((row) => row.cells[column]).filter(Boolean);
  return 2 * cells.filter((cell) => parsePairs(cell) !== undefined).length >= cells.length;
}

function columnsByPlace({ rows, fileColumn }: MetadataTable): Column[] {
  const [labels, tags] = [fileColumn + 1, fileColumn + 2];
  const classes: Column = { holds: 'values', name: CLASS_LABEL };
  if (fileColumn === 1 && rows.every((row) => !row.cells[labels])) return [classes];
  const columns: Column[] = [];
  columns[labels] = holdsPairs(rows, labels) ? { holds: 'labels' } : classes;
  columns[tags] = holdsPairs(rows, tags) ? { holds: 'tags' } : undefined;
  return columns;
}

function columnsByName(table: MetadataTable, names: string[]): Column[] {
  const { rows, fileColumn } = table;
  const byPlace = columnsByPlace(table);
  return names.map((name, column): Column => {
    if (name === '' || column === fileColumn) return undefined;
    const values: Column = { holds: 'values', name };
    if (!holdsPairs(rows, column)) return values;
    if (/^labels?$/i.test(name)) return { holds: 'labels' };
    if (/^tags?$/i.test(name)) return { holds: 'tags' };
    // Anywhere else, an equals sign is part of a value, such as an address.
    return (byPlace[fileColumn + 1]?.holds === 'labels' && byPlace[column]) || values;
  });
}

function parseRange(text: string, fail: Fail): TimeRange {
  const match = /^\s*(\d+(?:\.\d+)?)\s*[-–]\s*(\d+(?:\.\d+)?)\s*$/.exec(text);
  if (!match) fail(`[${text}] is not a range. Write it in milliseconds, as in [1000-3000].`);
  const range = { start: Number(match[1]), end: Number(match[2]) };
  return range.end > range.start ? range : fail(`the range [${text}] must end after it starts.`);
}

function toRecord(pairs: Pair[], fail: Fail): Record<string, string> {
  const record = Object.fromEntries(pairs);
  const clash = pairs.find(([name, value]) => record[name] !== value);
  if (clash) fail(`"${clash[0]}" is both "${clash[1]}" and "${record[clash[0]]}". Keep one.`);
  return record;
}

function pairsIn(cell: string, column: Column, fail: Fail): Pair[] {
  if (!column) {
    fail(`"${cell}" is in a column without a name. Add a header, or quote a cell that holds the separator.`);
  }
  if (column.holds === 'values') return [[column.name, cell.normalize()]];
  return parsePairs(cell) ?? fail(`"${cell}" is not of the form name=value;name=value.`);
}

function parseRow(path: string, table: MetadataTable, columns: Column[], row: Row): Clip {
  const fail: Fail = (problem) => {
    throw rowError(path, row, problem);
  };
  const pairs = { labels: [] as Pair[], tags: [] as Pair[] };
  for (const [index, cell] of row.cells.entries()) {
    const column = columns[index];
    // Data frames write their row numbers in a first column without a heading.
    const isRowNumber = index < table.fileColumn && !column && /^\d+$/.test(cell);
    if (cell === '' || index === table.fileColumn || isRowNumber) continue;
    for (const pair of pairsIn(cell, column, fail))
      pairs[column?.holds === 'tags' ? 'tags' : 'labels'].push(pair);
  }
  const location = row.cells[table.fileColumn] || fail('no file is named. Name one, or remove the row.');
  const range = RANGE_SUFFIX.exec(location);
  return {
    file: location.slice(0, range?.index).trimEnd(),
    ...(range && { range: parseRange(range[1], fail) }),
    labels: toRecord(pairs.labels, fail),
    tags: toRecord(pairs.tags, fail),
  };
}

/** Columns of times on repeated files were meant as ranges, but would train on each whole file. */
function refuseTimeColumns(path: string, table: MetadataTable): void {
  const start = table.names?.find((name) => /^(start|onset|begin)(\b|_)/i.test(name));
  const row = start && firstRepeat(table);
  if (!row) return;
  const file = row.cells[table.fileColumn];
  throw rowError(
    path,
    row,
    `the column "${start}" does not cut ${file}. Write ranges in milliseconds, as in ${file}[1000-3000], or head columns of seconds "onset" and "offset".`,
  );
}

function firstRepeat({ rows, fileColumn }: MetadataTable): Row | undefined {
  const seen = new Set<string>();
  return rows.find(({ cells }) => seen.size === seen.add(cells[fileColumn]).size);
}

/** Onsets and offsets may also say where a whole clip was cut from, but then each file has one row, with times. */
function listsEvents(table: MetadataTable): boolean {
  const [onset, offset] = [/^(event.)?onset/i, /^(event.)?offset/i].map(
    (pattern) => table.names?.findIndex((name) => pattern.test(name)) ?? -1,
  );
  if (onset < 0 || offset < 0) return false;
  return firstRepeat(table) !== undefined || table.rows.some(({ cells }) => !cells[onset]);
}

/** A row of a metadata table. Its `file` is as it was written, until it has been located. */
export interface Listed extends Clip {
  /** In a table of events, which gives one item for each recording. */
  annotations?: Annotation[];
}

/** What a metadata file lists, in its order. The audio files are not looked at. */
export async function readMetadata(path: string): Promise<Listed[]> {
  const text = await readTextFile(path, MOST_LIST_BYTES);
  const table = parseMetadataTable(text, path);
  const isRavens = table.names?.some((name) => /^begin (file|path)$/i.test(name));
  const events = (isRavens || listsEvents(table)) && parseAnnotations(text, path);
  if (events && !events.has(undefined)) {
    return [...events].map(([file = '', annotations]) => ({ file, labels: {}, tags: {}, annotations }));
  }
  refuseTimeColumns(path, table);
  const columns = table.names ? columnsByName(table, table.names) : columnsByPlace(table);
  return table.rows.map((row) => parseRow(path, table, columns, row));
}
