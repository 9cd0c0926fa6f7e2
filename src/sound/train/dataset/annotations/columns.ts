// Which column of an annotation table holds what, by its heading or else by its place and content.
import { groupBy } from '../../../../group-by.js';
import { AUDIO_EXTENSION } from '../audio-files.js';

/** Column indices; −1 where there is no such column. */
export interface Columns {
  onset: number;
  offset: number;
  duration: number;
  file: number;
  /** Raven's times run on through a sequence of files, and this is the onset within the row's own. */
  fileOnset: number;
  /** Raven lists a selection once for each view and channel, under one number. */
  selection: number;
  /** A row's label is in the first of these that is filled. */
  labels: number[];
  /** Those that count in milliseconds. */
  milliseconds: number[];
}

const UNIT = '( (in )?(s|secs?|seconds|ms|msec|milliseconds|(hh mm )?ss (ms|msec)))?$';
const ONSET = new RegExp(`^(event )?(onset|start|begin)( ?time)?${UNIT}`);
const OFFSET = new RegExp(`^(event )?(offset|end|stop)( ?time)?${UNIT}`);
const DURATION = new RegExp(`^(duration|length|delta time)${UNIT}`);
/** Sonic Visualiser's word for the onset. Beside a better one, it is likely the time of day. */
const TIME_HEADING = new RegExp(`^time${UNIT}`);
const MILLISECONDS = /(?<! ss) (ms|msec|milliseconds)$/;
const FILE = /^((audio|sound|wav) ?)?file ?(name)?$|^(fname|segment id)$/;

/** The likeliest first. */
const LABELS = [
  /^(event |sound |class )?(label|class|name|event|category|annotation|text)$/,
  /^(labels|annotations|class ?name|species|common name|behaviou?r|(call|sound|event) ?type)$/,
  /^(species code|scientific name|call|sound|tags?|type)$/,
];

/** Columns of text that say something else about an event. */
const NO_LABEL =
  /^$|\b(view|channel|file|filename|path|date|time|format|tier|participant|annotator|notes?|comments?|remarks?|id)\b/;

/** Seconds with a decimal point or comma, or a clock time such as 1:02.5. */
const TIME = /^(?:(?:(\d+):)?(\d+):)?([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d{1,2})?)\s?s?$/i;

export function parseSeconds(cell = ''): number | undefined {
  const match = TIME.exec(cell.normalize('NFKC'));
  if (!match) return undefined;
  return 3600 * Number(match[1] ?? 0) + 60 * Number(match[2] ?? 0) + Number(match[3].replace(',', '.'));
}

export const isTime = (cell: string): boolean => parseSeconds(cell) !== undefined;

const words = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}]+/gu, ' ')
    .trim();

export function isHeader(cells: string[]): boolean {
  const headings = cells.map(words);
  const has = (pattern: RegExp): boolean => headings.some((heading) => pattern.test(heading));
  return (has(ONSET) || has(TIME_HEADING)) && [OFFSET, DURATION, LABELS[0]].some(has);
}

/** Failing a known heading, the label is in the only text of each row, as with a column for each of ELAN's tiers. */
function labelColumns(headings: string[], rows: string[][]): number[] {
  const used = [...headings.keys()].filter((column) => rows.some((cells) => cells[column]));
  const [named] = LABELS.flatMap((pattern) => used.filter((column) => pattern.test(headings[column])));
  if (named !== undefined) return [named];
  const texts = used.filter(
    (column) =>
      !NO_LABEL.test(headings[column]) && rows.some((cells) => cells[column] && !isTime(cells[column])),
  );
  return rows.every((cells) => texts.filter((column) => cells[column]).length <= 1) ? texts : [];
}

export function columnsByHeading(header: string[], rows: string[][]): Columns {
  const headings = header.map(words);
  const find = (...patterns: RegExp[]): number =>
    patterns.map((pattern) => headings.findIndex((heading) => pattern.test(heading))).find((at) => at >= 0) ??
    -1;
  return {
    onset: find(ONSET, TIME_HEADING),
    offset: find(OFFSET),
    duration: find(DURATION),
    file: find(FILE, /^begin file$/, /^begin path$/),
    fileOnset: find(/^begin (file|path)$/) < 0 ? -1 : find(/^file offset( s)?$/),
    selection: find(/^(view|channel)$/) < 0 ? -1 : find(/^selection$/),
    labels: labelColumns(headings, rows),
    milliseconds: [...headings.keys()].filter((column) => MILLISECONDS.test(headings[column])),
  };
}

const near = (a: number, b: number): boolean => Math.abs(a - b) < 0.0021;
const timeIn = (cell?: string): number => parseSeconds(cell) ?? Number.NaN;

/** A row with a faulty cell is then reported, instead of changing how all are read. */
const holdsForMost = (rows: string[][], holds: (cells: string[]) => boolean): boolean =>
  2 * rows.filter(holds).length >= rows.length;

/** ELAN can give each time in up to three notations side by side: as a clock, in seconds, in milliseconds. */
function countNotations(rows: string[][], onset: number): number {
  const repeats = (cells: string[], first: number, count: number): boolean =>
    [1, 2].slice(0, count - 1).every((next) => {
      const [time, other] = [timeIn(cells[first]), cells[first + next]];
      return near(time, timeIn(other) / (/^\d+$/.test(other) ? 1000 : 1));
    });
  const fits = (count: number): boolean =>
    holdsForMost(rows, (cells) => repeats(cells, onset, count) && repeats(cells, onset + count, count));
  return [3, 2].find(fits) ?? 1;
}

const firstTime = (cells: string[]): number =>
  cells.findIndex((cell, at) => isTime(cell) && isTime(cells[at + 1]));

/** Sonic Visualiser's regions are time, value and duration, and its boxes two times and two frequencies. */
function columnsOfLayer(rows: string[][]): Pick<Columns, 'offset' | 'duration' | 'labels'> | undefined {
  const isText = (cell?: string): boolean => cell !== undefined && !isTime(cell.replace(/[\s'’]/g, ''));
  const isExact = (cell = ''): boolean => /\.\d{9}$/.test(cell);
  if (!holdsForMost(rows, (cells) => isTime(cells[2] ?? ''))) return undefined;
  const label = [3, 4].find((column) => holdsForMost(rows, (cells) => isText(cells[column])));
  const isWhole = (cell: string): boolean => Number.isInteger(timeIn(cell));
  const areOffsets =
    holdsForMost(rows, ([time, value]) => timeIn(value) >= timeIn(time)) &&
    !(rows.length > 1 && rows.every(([time, value]) => isWhole(value) && !isWhole(time)));
  const areRegions =
    holdsForMost(rows, ([time, value, duration]) => isExact(time) && !isExact(value) && isExact(duration)) ||
    (label === 3 && !areOffsets);
  if (areRegions) return { offset: -1, duration: 2, labels: [label ?? 3] };
  // A lone whole number is a class, and what follows it a note.
  const isClass = label === 3 && rows.every((cells) => /^\d+$/.test(cells[2]));
  return label === undefined || isClass ? undefined : { offset: 1, duration: -1, labels: [label] };
}

/** Without a header, the times are the first numbers side by side, and the label follows or leads. */
export function columnsByPlace(all: string[][]): Columns {
  const byPlace = [...groupBy(all, firstTime)].filter(([place]) => place >= 0);
  const rows = byPlace.sort(([a, some], [b, others]) => others.length - some.length || a - b)[0]?.[1] ?? [];
  const cells = rows[0] ?? all[0];
  const onset = Math.max(0, firstTime(cells));
  const notations = rows.length > 0 ? countNotations(rows, onset) : 1;
  const [offset, next] = [onset + notations, onset + 2 * notations];
  const hasDuration =
    rows.some((row) => row.length > next + notations) &&
    holdsForMost(rows, (row) => near(timeIn(row[next]), timeIn(row[offset]) - timeIn(row[onset])));
  const label = hasDuration ? next + notations : next;
  const named = cells.findIndex((cell) => AUDIO_EXTENSION.test(cell) || /\.eaf$/i.test(cell));
  const columns = { onset, offset, duration: -1, fileOnset: -1, selection: -1 };
  const layer = onset === 0 && notations === 1 && rows.length > 0 && columnsOfLayer(rows);
  if (layer && (layer.offset < 0 || !hasDuration))
    return { ...columns, ...layer, file: -1, milliseconds: [] };
  // ELAN begins a row with its tier and participant, and writes whole numbers only for milliseconds.
  if (onset > 0 && named !== 0 && (notations > 1 || hasDuration || (cells[0] && cells[onset - 1] === ''))) {
    const areWhole = rows.every((row) => /^\d+ \d+$/.test(`${row[onset]} ${row[offset]}`));
    const file = named === label ? -1 : named;
    return { ...columns, file, labels: [label], milliseconds: areWhole ? [onset, offset] : [] };
  }
  const leads = onset > 0 && !cells[label] && named !== onset - 1;
  const file = onset > (leads ? 1 : 0) ? 0 : -1;
  return { ...columns, file, labels: [leads ? onset - 1 : label], milliseconds: [] };
}
