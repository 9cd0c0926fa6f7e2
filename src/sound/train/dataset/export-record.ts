// An exported data set is there to be corrected, in its folders or in its metadata.csv. The record of
// what was written tells such corrections from files that have gone missing.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../../errors.js';
import { MOST_LIST_BYTES } from '../../../files/table.js';
import { readTextFile } from '../../../files/text.js';
import { audioFilesBelow } from './audio-files.js';
import type { Clip } from './clip.js';

export const RECORD_FILE = '.rsb-export.json';

export interface ExportRecord {
  version: 1;
  /** The label whose values the folders stand for. */
  label: string;
  classes: { value: string; folder: string; files: string[] }[];
}

const isPlainName = (name: unknown): boolean => typeof name === 'string' && /^[^./\\][^/\\]*$/.test(name);

function parseRecord(text: string): ExportRecord | undefined {
  try {
    const record = JSON.parse(text) as ExportRecord;
    const isSound = record.classes.every(
      ({ value, folder, files }) =>
        typeof value === 'string' && isPlainName(folder) && files.every(isPlainName),
    );
    return isSound && record.version === 1 && typeof record.label === 'string' ? record : undefined;
  } catch {
    return undefined;
  }
}

/** The record in `folder`, if that is an export. */
export async function readExportRecord(folder: string): Promise<ExportRecord | undefined> {
  const path = join(folder, RECORD_FILE);
  if (!existsSync(path)) return undefined;
  const record = parseRecord(await readTextFile(path, MOST_LIST_BYTES));
  if (record) return record;
  throw new InputError(
    `${path} is damaged or from a newer rsb-node. Upgrade, or delete it to go by metadata.csv alone.`,
  );
}

function relabel(clip: Clip, label: string, exported: string, moved: Clip): Clip {
  const [inRow, inFolder] = [clip.labels[label], moved.labels[label]];
  if (inRow !== undefined && inRow !== exported && inFolder !== exported && inRow !== inFolder) {
    throw new InputError(
      `${moved.file} was moved to the folder of "${inFolder}", but its row in metadata.csv was changed ` +
        `to "${inRow}". Make the two agree.`,
    );
  }
  return {
    ...clip,
    file: moved.file,
    labels: inFolder === exported ? clip.labels : { ...clip.labels, ...moved.labels },
  };
}

/**
 * Applies what was done in the folders to the clips of metadata.csv: a moved or added file takes the
 * class of its folder, and a file that was deleted, or whose row was, is left out.
 */
export async function followCorrections(
  folder: string,
  record: ExportRecord,
  listed: Clip[],
): Promise<Clip[]> {
  const classOfFolder = new Map(record.classes.map(({ folder: name, value }) => [name.normalize(), value]));
  const exportedAs = new Map(
    record.classes.flatMap(({ files, value }) => files.map((name) => [name, value])),
  );
  const listedFiles = new Set(listed.map((clip) => clip.file));
  const added: Clip[] = [];
  const moved = new Map<string, Clip>();
  for (const parts of await audioFilesBelow(folder)) {
    const file = join(folder, ...parts);
    if (parts.length === 1 || listedFiles.has(file)) continue;
    const value = classOfFolder.get(parts[0].normalize()) ?? parts[0].normalize();
    const clip = { file, labels: { [record.label]: value }, tags: {} };
    if (!exportedAs.has(basename(file))) added.push(clip);
    else if (moved.has(basename(file))) throw copiedError(moved.get(basename(file)) ?? clip, clip);
    else moved.set(basename(file), clip);
  }
  const kept = listed.flatMap((clip) => {
    const exported = exportedAs.get(basename(clip.file));
    const elsewhere = moved.get(basename(clip.file));
    if (exported === undefined) return [clip];
    if (!existsSync(clip.file)) return elsewhere ? [relabel(clip, record.label, exported, elsewhere)] : [];
    if (elsewhere) throw copiedError(clip, elsewhere);
    return [clip];
  });
  return [...kept, ...added];
}

function copiedError(one: Clip, other: Clip): InputError {
  return new InputError(
    `${basename(one.file)} is both in ${dirname(one.file)} and in ${dirname(other.file)}. ` +
      'Delete the copy that is in the wrong class.',
  );
}
