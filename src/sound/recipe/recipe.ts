import { InputError } from '../../errors.js';
import { isRecord, knownKeys, option, plainKey, readOption, readOptions, shown } from '../parts/options.js';
import type { PartSpec } from '../parts/registry.js';
import { augmentations, classifiers, extractors, processors } from './parts.js';
import { PRESETS } from './presets.js';
import type { GramSpec, Recipe, RecipeInput } from './types.js';

const KEYS = [
  'preset',
  'rate',
  'windows',
  'room',
  'likeness',
  'augment',
  'grams',
  'classifier',
  'unknown',
  'seed',
];
const MOST_ITEMS = 32;

type Settings = Record<string, unknown>;

function listOf<Item>(given: unknown, where: string, read: (item: unknown, where: string) => Item): Item[] {
  const items = Array.isArray(given) ? given : [given];
  if (items.length > MOST_ITEMS)
    throw new InputError(`${where} has ${items.length} items. The limit is ${MOST_ITEMS}.`);
  return items.map((item, index) => read(item, `${where}[${index}]`));
}

function readGram(given: unknown, where: string): GramSpec {
  const settings = knownKeys(given, ['window', 'hop', 'extractor', 'processors', 'weight'], where);
  const window = readOption(option.number(0.032, 0.001, 2), settings.window, `${where}.window (in seconds)`);
  const shortestHop = Math.max(0.001, window / 32);
  const weight = readOption(option.number(1, 0.01, 1000), settings.weight, `${where}.weight`);
  return {
    window,
    hop: readOption(
      option.number(Math.max(0.01, shortestHop), shortestHop, 2),
      settings.hop,
      `${where}.hop (in seconds)`,
    ),
    extractor: extractors.resolve(settings.extractor, `${where}.extractor`),
    processors: listOf(settings.processors ?? [], `${where}.processors`, (item, at) =>
      processors.resolve(item, at),
    ),
    // Left out at 1, which keeps the fingerprints of stored models.
    ...(weight !== 1 && { weight }),
  };
}

function readWindows(given: unknown): Recipe['windows'] {
  if (given === undefined || given === false) return undefined;
  const options = { length: option.number(1, 0.05, 10), hop: option.number(0, 0.01, 10) };
  const { length, hop } = readOptions(options, given === true ? {} : given, 'windows');
  if (hop > length)
    throw new InputError(`windows.hop (${hop} s) is longer than windows.length (${length} s). Shorten it.`);
  return { length, hop: hop || length / 2 };
}

function readRoom(given: unknown, windows: Recipe['windows']): Recipe['room'] {
  if (given === undefined || given === false) return undefined;
  if (windows)
    throw new InputError('A room model finds sounds itself, so it has no fixed windows. Leave them out.');
  return readOptions({ steps: option.integer(0, 0, 1_000_000) }, given === true ? {} : given, 'room');
}

function readAugment(given: unknown, base: unknown): Recipe['augment'] {
  if (given === false) return { copies: 0, mostCopies: 0, steps: [] };
  const read = (settings: unknown): Settings =>
    knownKeys(settings ?? {}, ['copies', 'mostCopies', 'steps'], 'augment');
  const own = read(given === true ? {} : given);
  // Whoever names a number of copies means that number.
  const settings = {
    ...read(base),
    ...(own.copies === undefined ? {} : { mostCopies: own.copies }),
    ...own,
  } as Settings;
  const copies = readOption(option.integer(0, 0, 100), settings.copies, 'augment.copies');
  return {
    copies,
    mostCopies: readOption(option.integer(copies, copies, 100), settings.mostCopies, 'augment.mostCopies'),
    steps: listOf(settings.steps, 'augment.steps', (item, at) => augmentations.resolve(item, at)),
  };
}

function readClassifier(given: unknown, base: unknown): PartSpec {
  const inherited = classifiers.resolve(base, 'classifier');
  if (!isRecord(given) || Object.keys(given).some((key) => plainKey(key) === 'type')) {
    return given === undefined ? inherited : classifiers.resolve(given, 'classifier');
  }
  return classifiers.resolve(
    { ...inherited, ...knownKeys(given, Object.keys(inherited), 'classifier') },
    'classifier',
  );
}

/** Checks a preset's name or a recipe, and fills in everything that it leaves out. */
export function resolveRecipe(input: RecipeInput = 'default'): Recipe {
  const own = knownKeys(typeof input === 'string' ? { preset: input } : input, KEYS, 'The recipe');
  const name = plainKey(String(own.preset ?? 'default'));
  if (!Object.hasOwn(PRESETS, name)) {
    throw new InputError(
      `There is no preset ${shown(own.preset)}. Use one of: ${Object.keys(PRESETS).join(', ')}.`,
    );
  }
  const base = PRESETS[name];
  const settings: Settings = { ...base, ...own };
  const grams = listOf(settings.grams, 'grams', readGram);
  if (grams.length === 0) throw new InputError('grams is empty. Give at least one, with an extractor.');
  const windows = readWindows(settings.windows);
  const room = readRoom(settings.room, windows);
  const likeness = readOption(option.flag(false), settings.likeness, 'likeness');
  if (likeness && windows)
    throw new InputError(
      'A robot model hears lasting sounds by itself, so it has no fixed windows. Leave them out.',
    );
  return {
    rate: readOption(option.integer(0, 4000, 192_000), settings.rate, 'rate (in Hz)'),
    ...(windows && { windows }),
    ...(room && { room }),
    ...(likeness && { likeness }),
    augment: readAugment(own.augment, base.augment),
    grams,
    classifier: readClassifier(own.classifier, base.classifier),
    unknown: readOption(option.number(0, 0, 0.5), settings.unknown, 'unknown'),
    seed: readOption(option.integer(1, 0, 2 ** 31 - 1), settings.seed, 'seed'),
  };
}

/** The grams that run a pretrained network. */
export const networkGrams = ({ grams }: Recipe): GramSpec[] =>
  grams.filter(({ extractor }) => extractor.type === 'onnx');

/** The digest of its pretrained network. It is empty until `withNetwork` has read that. */
export const networkIn = (recipe: Recipe): string => String(networkGrams(recipe)[0]?.extractor.network ?? '');

/** Undefined if all grams have their usual say. */
export const gramWeights = ({ grams }: Recipe): number[] | undefined =>
  grams.some(({ weight }) => weight) ? grams.map(({ weight }) => weight ?? 1) : undefined;

function originsOf({ augment, grams, classifier }: Recipe): string[] {
  return [
    ...augment.steps.map((step) => augmentations.originOf(step)),
    ...grams.map(({ extractor }) => extractors.originOf(extractor)),
    ...grams.flatMap((gram) => gram.processors.map((step) => processors.originOf(step))),
    classifiers.originOf(classifier),
  ];
}

/** Only then may features be cached: nobody can tell all that a user's code depends on. */
export const isBuiltIn = (recipe: Recipe): boolean =>
  originsOf(recipe).every((origin) => origin === 'built-in');

/** Whether a worker thread, which loads the plugins but not the user's program, knows all the parts. */
export const runsOnThreads = (recipe: Recipe): boolean => !originsOf(recipe).includes('program');
