// The answers of `rsb history` as a table, CSV or JSON.
import { csvLine } from '../../files/csv.js';
import type { Count, Grouping } from '../../history/ask/counts.js';
import type { FoundSound } from '../../history/ask/sounds.js';
import { localTime } from '../../history/ask/times.js';
import { COLUMNS, isStored } from '../../history/sound-row.js';
import { alignRows } from '../align.js';
import { printNote } from '../output.js';

export type Style = 'table' | 'csv' | 'json';

type Cell = string | number | null | undefined;

interface Listing<Item> {
  /** CSV's columns. */
  fields: Record<string, (item: Item) => Cell>;
  /** A table's columns, of which those that say nothing of these items may be left out. */
  columns(items: readonly Item[]): Record<string, (item: Item) => Cell>;
}

const NUMERIC = ['confidence', 'duration', 'level', 'azimuth', 'count'];

const local = ({ time = '' }: { time?: string }): string => localTime(Date.parse(time));
const clock = (item: { time?: string }, length: number): string =>
  local(item).slice(0, length).replace('T', ' ');

const fieldsOf = (wanted: (field: string) => boolean): Listing<FoundSound>['fields'] =>
  Object.fromEntries(
    Object.entries(COLUMNS)
      .filter(([field]) => wanted(field))
      .map(([field, column]) => [column, (sound: FoundSound) => sound[field as keyof typeof COLUMNS]]),
  );

export const soundListing: Listing<FoundSound> = {
  fields: {
    // Scripts may count on the columns' order, so those of version 2 come last.
    ...fieldsOf((field) => isStored(field, 1)),
    time: local,
    heard_as: ({ heardAs }) => heardAs,
    ...fieldsOf((field) => !isStored(field, 1)),
  },
  columns: (sounds) => ({
    time: (sound) => clock(sound, 19),
    label: ({ label }) => label,
    confidence: ({ confidence }) => confidence?.toFixed(2),
    duration: ({ duration }) => duration?.toFixed(2),
    ...(sounds.some(({ level }) => level !== null) && { level: ({ level }) => level?.toFixed(0) }),
    ...(sounds.some(({ count }) => (count ?? 1) > 1) && { count: ({ count }) => count }),
    ...(sounds.some(({ azimuth }) => azimuth !== null) && { azimuth: ({ azimuth }) => azimuth?.toFixed(0) }),
    source: ({ source }) => source,
    ...(sounds.some(({ robot }) => robot !== sounds[0].robot) && { robot: ({ robot }) => robot }),
    ...(sounds.some(({ heardAs }) => heardAs !== null) && { 'heard as': ({ heardAs }) => heardAs }),
  }),
};

export function countListing(by: Grouping): Listing<Count> {
  const totals = { label: ({ label }: Count) => label, count: ({ count }: Count) => count };
  if (by === 'label') return { fields: totals, columns: () => totals };
  return {
    fields: { time: local, ...totals },
    columns: () => ({ [by]: (count: Count) => clock(count, by === 'day' ? 10 : 16), ...totals }),
  };
}

function printLines(lines: readonly string[]): Promise<unknown> {
  return new Promise((resolve) => process.stdout.write(lines.map((line) => `${line}\n`).join(''), resolve));
}

async function printTable<Item>(batches: AsyncIterable<Item[]>, listing: Listing<Item>): Promise<unknown> {
  const items: Item[] = [];
  for await (const batch of batches) for (const item of batch) items.push(item);
  if (items.length === 0) return printNote('No sound matches.');
  const columns = listing.columns(items);
  const names = Object.keys(columns);
  const rows = items.map((item) => names.map((name) => String(columns[name](item) ?? '-')));
  const numeric = NUMERIC.map((name) => names.indexOf(name));
  const isAscii = rows.every((row) => /^[ -~]*$/.test(row.join('')));
  const widthOf = isAscii ? (text: string) => text.length : (await import('../columns.js')).widthOf;
  return printLines(alignRows([names, ...rows], numeric, widthOf));
}

/** CSV and JSON are printed batch by batch, in constant memory, so CSV must be told if it needs a byte-order mark. */
export async function printListing<Item>(
  batches: AsyncIterable<Item[]>,
  listing: Listing<Item>,
  style: Style,
  marked: boolean,
): Promise<unknown> {
  if (style === 'table') return printTable(batches, listing);
  const cells = Object.values(listing.fields);
  const lineOf = (item: Item): string =>
    style === 'json' ? JSON.stringify(item) : csvLine(cells.map((cell) => cell(item)));
  // The header waits for the first answer, so that a failure prints nothing.
  let header = style === 'csv' ? [`${marked ? '\ufeff' : ''}${Object.keys(listing.fields)}`] : [];
  for await (const batch of batches) {
    await printLines([...header, ...batch.map(lineOf)]);
    header = [];
  }
  return printLines(header);
}
