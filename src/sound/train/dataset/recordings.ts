import { stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { InputError } from '../../../errors.js';
import type { Annotation } from './annotations/annotations.js';
import { CLASS_LABEL, type Clip } from './clip.js';
import { listSource } from './listing.js';
import type { Listed } from './metadata.js';
import { type DatasetOptions, someOf, warn } from './options.js';

export interface AnnotatedRecording {
  /** An absolute path. */
  file: string;
  /** None in a recording of background alone. */
  annotations: Annotation[];
}

/**
 * The recordings of a folder or of a table of events, or one recording, with their annotations. A
 * recording without an annotation file is left out, with a warning. Any other kind of source gives nothing.
 */
export async function annotatedRecordings(
  source: string,
  options: DatasetOptions = {},
): Promise<AnnotatedRecording[] | undefined> {
  const status = await stat(source).catch(() => undefined);
  const warnings: string[] = [];
  const onWarning = (message: string): void => void warnings.push(message);
  const listing =
    status && (await listSource(resolve(source), status.isDirectory(), { ...options, onWarning }));
  const rows = listing && 'rows' in listing ? listing.rows : [];
  if (!rows.some(({ annotations }) => annotations)) return undefined;
  for (const message of warnings) warn(options, message);
  return rows.flatMap(({ file, annotations }) => (annotations ? { file, annotations } : []));
}

const toMilliseconds = (seconds: number): number => Math.max(0, Math.round(seconds * 1e6) / 1000);

/** The rows as clips. An annotated recording gives one for each stretch that has a label and a length. */
export function clipsOfRows(rows: Listed[], options: DatasetOptions): Clip[] {
  const clips: Clip[] = [];
  const unusable: string[] = [];
  for (const { annotations, ...row } of rows) {
    if (!annotations) clips.push(row);
    const { file, labels } = row;
    for (const { onset, offset, label } of annotations ?? []) {
      const range = { start: toMilliseconds(onset), end: toMilliseconds(offset) };
      if (!label || range.end <= range.start) unusable.push(`${basename(file)} at ${onset} s`);
      else
        clips.push({
          file,
          range,
          labels: { [CLASS_LABEL]: label.normalize(), ...labels },
          tags: { recording: basename(file) },
        });
    }
  }
  const remedy = 'Select each sound from its start to its end, and give it a name.';
  if (clips.length === 0) {
    const names = someOf(rows.map(({ file }) => file));
    throw new InputError(`No annotation of ${names} has both a label and a length. ${remedy}`);
  }
  if (unusable.length > 0) {
    warn(options, `Left out for want of a label or a length: ${someOf(unusable)}. ${remedy}`);
  }
  return clips;
}
