// A cell of metadata.csv that holds `name=value;name=value`. A name or value that would not survive
// there, or that a spreadsheet might take for a formula, is written as a JSON string.

export type Pair = [name: string, value: string];

const NEEDS_QUOTES = /^$|^[\s"]|\s$|[;=\p{Cc}\p{Cs}\ufeff]/u;
const FORMULA_START = /^[+\-@]/;

function quote(text: string): string {
  return JSON.stringify(text).replace(
    /[;=,\ufeff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function unquote(text: string): string {
  if (!text.startsWith('"')) return text;
  try {
    return JSON.parse(text) as string;
  } catch {
    return text;
  }
}

export function formatPairs(pairs: Record<string, string>): string {
  const format = ([name, value]: Pair): string =>
    `${NEEDS_QUOTES.test(name) || FORMULA_START.test(name) ? quote(name) : name}=${
      NEEDS_QUOTES.test(value) ? quote(value) : value
    }`;
  return Object.entries(pairs).map(format).join(';');
}

/** The pairs that have a value, or nothing if a part of the cell is not a pair. */
export function parsePairs(cell: string): Pair[] | undefined {
  const pairs: Pair[] = [];
  for (const part of cell.split(';')) {
    if (part.trim() === '') continue;
    const equals = part.indexOf('=');
    const name = part.slice(0, equals).trim();
    const value = part.slice(equals + 1).trim();
    if (equals < 0 || name === '') return undefined;
    if (value !== '') pairs.push([unquote(name), unquote(value)]);
  }
  return pairs;
}
