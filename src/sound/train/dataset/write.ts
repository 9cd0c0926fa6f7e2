import { lstat, mkdir, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { type WavOptions, writeWav } from '../../../audio/file.js';
import type { Sound } from '../../../audio/sound.js';
import { InputError } from '../../../errors.js';
import { writeFileAtomically } from '../../../files/atomic.js';
import { csvCell, withMarkIfNeeded } from '../../../files/csv.js';
import { fileError } from '../../../files/file-error.js';
import { foldName } from './audio-files.js';
import { CLASS_LABEL } from './clip.js';
import { type ExportRecord, RECORD_FILE, readExportRecord } from './export-record.js';
import { METADATA_FILE } from './metadata.js';
import { formatPairs } from './pairs.js';

/** A clip of a data set, in memory. */
export interface LabelledSound {
  /** The whole clip. */
  sound: Sound;
  /** What can be learnt of it, such as `{ class: 'knock' }`. */
  labels: Record<string, string>;
  /** Further facts about it, such as its fold. */
  tags?: Record<string, string>;
}

/** How `writeDataset` lays out and writes its files. */
export interface WriteDatasetOptions extends WavOptions {
  /** The label whose values name the folders. The default is `class`, or else the first sound's first. */
  label?: string;
  /** Whether an earlier export in the folder is replaced. Files that it did not write never are. */
  overwrite?: boolean;
}

type Sounds = Iterable<LabelledSound> | AsyncIterable<LabelledSound>;
type ExportedClass = ExportRecord['classes'][number];

const MAX_NAME_CHARACTERS = 48;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

/** A name that every file system takes, and that no shell or spreadsheet reads anything into. */
function safeName(value: string): string {
  const plain = value.normalize().replace(/[^\p{L}\p{M}\p{N} _-]+/gu, '_');
  const name = [...plain]
    .slice(0, MAX_NAME_CHARACTERS)
    .join('')
    .replace(/^[ _-]+|[ _]+$/g, '');
  return name === '' || WINDOWS_DEVICE.test(name) ? `class_${name}` : name;
}

function newClass(value: string, earlier: Iterable<ExportedClass>): ExportedClass {
  const taken = new Set([...earlier].map(({ folder }) => foldName(folder)));
  let folder = safeName(value);
  for (let copy = 2; taken.has(foldName(folder)); copy++) folder = `${safeName(value)}_${copy}`;
  return { value, folder, files: [] };
}

async function fill(folder: string, sounds: Sounds, options: WriteDatasetOptions): Promise<number> {
  const classes = new Map<string, ExportedClass>();
  const rows: string[] = [];
  let { label } = options;
  for await (const { sound, labels, tags = {} } of sounds) {
    label ??= Object.hasOwn(labels, CLASS_LABEL) ? CLASS_LABEL : (Object.keys(labels)[0] ?? CLASS_LABEL);
    if (!Object.hasOwn(labels, label)) {
      throw new InputError(`Sound ${rows.length + 1} lacks the label "${label}". Give it to every sound.`);
    }
    const entry = classes.get(labels[label]) ?? newClass(labels[label], classes.values());
    classes.set(entry.value, entry);
    // Unique across classes, so that a file keeps its identity when it is moved.
    const name = `${String(rows.length + 1).padStart(5, '0')}-${entry.folder.replace(/[^\w-]+/g, '_')}.wav`;
    await mkdir(join(folder, entry.folder), { recursive: true });
    await writeWav(join(folder, entry.folder, name), sound, options);
    entry.files.push(name);
    rows.push(
      `${[`${entry.folder}/${name}`, formatPairs(labels), formatPairs(tags)].map(csvCell).join(',')}\n`,
    );
  }
  if (label === undefined || rows.length === 0) return 0;
  const record: ExportRecord = { version: 1, label, classes: [...classes.values()] };
  await writeFileAtomically(join(folder, RECORD_FILE), `${JSON.stringify(record)}\n`);
  await writeFileAtomically(join(folder, METADATA_FILE), withMarkIfNeeded(rows.join('')));
  return rows.length;
}

const isStaging = (name: string): boolean => name.startsWith('.rsb-writing-');

/** The entries of `folder` that the new export replaces. */
async function replaceable(folder: string, overwrite: boolean): Promise<string[]> {
  const present = (await readdir(folder)).filter((name) => !isStaging(name) && name !== '.DS_Store');
  if (present.length === 0) return [];
  const record = overwrite ? await readExportRecord(folder) : undefined;
  if (!record) {
    const problem = overwrite ? 'holds files that are not an earlier export' : 'is not empty';
    throw new InputError(`${folder} ${problem}. Choose a new or empty folder.`);
  }
  const written = new Set([
    RECORD_FILE,
    METADATA_FILE,
    '.DS_Store',
    ...record.classes.flatMap(({ files }) => files),
  ]);
  for (const name of present) {
    const foreign = await firstForeign(join(folder, name), written);
    if (foreign) {
      throw new InputError(
        `${foreign} is not part of the earlier export. Move it away, or choose another folder.`,
      );
    }
  }
  return present;
}

async function firstForeign(path: string, written: Set<string>): Promise<string | undefined> {
  if (!(await lstat(path)).isDirectory()) return written.has(basename(path)) ? undefined : path;
  for (const name of await readdir(path)) {
    const foreign = await firstForeign(join(path, name), written);
    if (foreign) return foreign;
  }
  return undefined;
}

async function moveAll(from: string, to: string, names: string[]): Promise<void> {
  await mkdir(to, { recursive: true });
  for (const name of names) await rename(join(from, name), join(to, name));
}

/**
 * Writes a WAV file for each sound, in a folder per class, and a metadata.csv that `readDataset` reads
 * back the same. Gives the number of sounds. If a sound fails, or there is none, nothing is changed.
 */
export async function writeDataset(
  folder: string,
  sounds: Sounds,
  options: WriteDatasetOptions = {},
): Promise<number> {
  const staging = join(folder, `.rsb-writing-${crypto.randomUUID().slice(0, 8)}`);
  const fresh = join(staging, 'new');
  let created: string | undefined;
  try {
    created = await mkdir(folder, { recursive: true });
    await replaceable(folder, options.overwrite ?? false);
    const count = await fill(fresh, sounds, options);
    if (count === 0) return 0;
    await moveAll(folder, join(staging, 'old'), await replaceable(folder, options.overwrite ?? false));
    await moveAll(fresh, folder, await readdir(fresh));
    return count;
  } catch (error) {
    throw fileError('write', folder, error);
  } finally {
    await rm(staging, { recursive: true, force: true }).catch(() => {});
    if (created) await rmdir(folder).catch(() => {});
  }
}
