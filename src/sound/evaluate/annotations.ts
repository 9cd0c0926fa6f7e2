import { readTextFile } from '../../files/text.js';
import { rowError } from '../dataset/table.js';
import { type AnnotationRow, parseAnnotationTable } from './annotation-table.js';

/** An event in a recording. Times are in seconds. */
export interface Annotation {
  onset: number;
  offset: number;
  label?: string;
}

const MAX_BYTES = 64 * 2 ** 20;

function fieldsOf(json: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(json) };
  } catch {
    return {};
  }
}

function parseJsonLine(source: string, text: string, line: number): AnnotationRow {
  const { onset, offset = onset, label } = fieldsOf(text);
  if (Number.isFinite(onset) && Number.isFinite(offset) && typeof (label ?? '') !== 'object') {
    return { line, onset: Number(onset), offset: Number(offset), label: String(label ?? '') };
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
  const rows = /^\s*\[?\s*\{/.test(text.slice(0, 1000))
    ? text.split('\n').flatMap((json, index) => (json.trim() ? parseJsonLine(source, json, index + 1) : []))
    : parseAnnotationTable(text, source);
  return rows.map(({ line, onset, offset, label }) => {
    if (offset < onset) {
      throw rowError(
        source,
        { line },
        `the event ends at ${offset} s, before it begins at ${onset} s. Give onset, then offset.`,
      );
    }
    return label ? { onset, offset, label } : { onset, offset };
  });
}
