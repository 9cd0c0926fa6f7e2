// Soundrec's `config` file: key=value lines.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { readTextFile } from '../../files/text.js';
import type { Recipe } from '../../sound/recipe/types.js';

const PATH_KEYS = ['model', 'pathcodebooks', 'pathref', 'pathrequest', 'pathlabels', 'pathconfig'] as const;
const COUNT_KEYS = ['numberref', 'dimensionnality', 'numbersubspaces', 'kmeans'] as const;
const KEYS: readonly string[] = [...PATH_KEYS, ...COUNT_KEYS];

/** The keys that are also flags of `rsb sound train`, with their names in a recipe. */
const QUANTIZER_KEYS = [
  ['numbersubspaces', 'subspaces'],
  ['dimensionnality', 'dimensions'],
  ['kmeans', 'centroids'],
] as const;

/** Paths are absolute. */
export type SoundrecConfig = { [Key in (typeof PATH_KEYS)[number]]?: string } & {
  [Key in (typeof COUNT_KEYS)[number]]?: number;
};

/** A comment begins at a `#` that follows a space, unless that is within quotes. */
function plainValue(text: string): string {
  const quoted = /^\s*(["'])(.*?)\1\s*(?:#.*)?$/.exec(text);
  return quoted ? quoted[2] : text.replace(/\s#.*/, '').trim();
}

function pathFrom(folder: string, value: string): string {
  const asTyped = resolve(folder, value.replace(/^~(?=\/)/, homedir));
  return existsSync(asTyped) || !value.includes('\\')
    ? asTyped
    : resolve(folder, value.replaceAll('\\', '/'));
}

function readLine(line: string, where: string, folder: string): [string, string | number | undefined] {
  const separator = line.indexOf('=');
  if (separator < 1) throw new InputError(`${where}: expected key=value, as in model=sounds.model.`);
  const key = line.slice(0, separator).trim().toLowerCase();
  const value = plainValue(line.slice(separator + 1));
  if (!KEYS.includes(key)) {
    throw new InputError(`${where}: there is no key "${key.slice(0, 40)}". Use one of: ${KEYS.join(', ')}.`);
  }
  if (value === '') return [key, undefined];
  if (!COUNT_KEYS.some((count) => count === key)) return [key, pathFrom(folder, value)];
  if (/^\+?\d{1,9}$/.test(value)) return [key, Number(value)];
  throw new InputError(`${where}: ${key} is "${value.slice(0, 40)}". Give a whole number.`);
}

/** Paths in it count from the file's own folder. */
export async function readSoundrecConfig(path: string): Promise<SoundrecConfig> {
  const config: Record<string, string | number | undefined> = {};
  for (const [index, text] of (await readTextFile(path)).split('\n').entries()) {
    const line = text.trim();
    if (line === '' || /^[#;]/.test(line)) continue;
    const where = `${path}:${index + 1}`;
    const [key, value] = readLine(line, where, dirname(path));
    if (config[key] !== undefined && config[key] !== value) {
      throw new InputError(`${where}: ${key} was given another value above. Keep one of them.`);
    }
    config[key] = value;
  }
  return config;
}

const shellWord = (text: string): string =>
  /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** The model that a config names. One that has only Soundrec's files is told how to get a model. */
export function modelOfConfig(config: SoundrecConfig, path: string): string {
  if (config.model !== undefined) return config.model;
  if (Object.keys(config).every((key) => key === 'model')) {
    throw new InputError(`${path} names no model. Add a line such as model=sounds.model.`);
  }
  const flags = [
    '--preset soundrec',
    ...QUANTIZER_KEYS.flatMap(([key]) => (config[key] === undefined ? [] : `--${key} ${config[key]}`)),
    ...(config.pathconfig ? [`--aimcconfig ${shellWord(config.pathconfig)}`] : []),
  ];
  throw new InputError(
    [
      `${path} names no model. Soundrec's codebook and reference files cannot be read, since their layout was never published. Retrain from the same soundbank:`,
      `  rsb sound train SOUNDBANK -o ${shellWord(resolve(dirname(path), 'sounds.model'))} ${flags.join(' ')}`,
      `Then add the line model=sounds.model to ${path}. Without the options after the model's name, training uses the default preset, which hears better.`,
    ].join('\n'),
  );
}

/** The config's settings that the model was not trained with, and that therefore have no effect. */
export function overruledKeys(config: SoundrecConfig, { classifier }: Recipe): string[] {
  const differs = (given: number, used: unknown): boolean =>
    classifier.type !== 'quantized' || (used !== 0 && used !== given);
  return QUANTIZER_KEYS.flatMap(([key, name]) => {
    const given = config[key];
    return given !== undefined && differs(given, classifier[name]) ? `${key}=${given}` : [];
  });
}
