// How strings, bytes and real numbers are written and read.
import { InputError } from '../../errors.js';
import { escapeControls } from '../../printable.js';

const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** An error that gives the line and column of `offset`, and shows the text from there on. */
export function errorAt(text: string, offset: number, problem: string): InputError {
  const lines = text.slice(0, offset).split('\n');
  const column = lines[lines.length - 1].length + 1;
  const [rest] = text.slice(offset, offset + 24).split('\n');
  const place = offset < text.length ? `at \`${rest}\`` : 'at its end';
  return new InputError(
    `Cannot read the payload (line ${lines.length}, column ${column}, ${place}): ${problem}`,
  );
}

/** The offset after the quote that closes the one at `start`, or undefined if none does. */
export function endOfQuoted(text: string, start: number): number | undefined {
  for (let index = start + 1; index < text.length; index++) {
    if (text[index] === '\\') index++;
    else if (text[index] === text[start]) return index + 1;
  }
  return undefined;
}

/** The string whose quotes span `start` to `end`. Its escapes are those of JSON. */
export function unquote(text: string, start: number, end: number): string {
  return text.slice(start + 1, end - 1).replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, name: string, at: number) => {
    if (name.length > 1) return String.fromCharCode(Number.parseInt(name.slice(1), 16));
    if ('"\\/'.includes(name)) return name;
    if (name in ESCAPES) return ESCAPES[name];
    throw errorAt(text, start + 1 + at, 'this is no escape. Write a backslash as \\\\.');
  });
}

/** For paths and patterns: a backslash is special only before a quote or another backslash. */
export const unquoteVerbatim = (quoted: string): string => quoted.slice(1, -1).replace(/\\(["\\])/g, '$1');

export const quote = (text: string): string => `"${escapeControls(text.replace(/["\\]/g, '\\$&'))}"`;

/** The shortest text that reads back as the same value in that precision. */
export function formatReal(value: number, kind: 'float' | 'double'): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : '-inf';
  if (Object.is(value, -0)) return '-0';
  for (let digits = 1; kind === 'float' && digits <= 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return String(shorter);
  }
  return String(value);
}

export function formatSize(bytes: number): string {
  if (bytes < 1024) return `${Math.round(bytes)} B`;
  const power = Math.min(3, Math.floor(Math.log2(bytes) / 10));
  return `${(bytes / 1024 ** power).toFixed(1)} ${'KMG'[power - 1]}iB`;
}
