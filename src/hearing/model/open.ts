// Where a component's model or recipe comes from: --model, --sounds, Soundrec's config, or a recipe's flags.

import { mkdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import type { OptionValues } from '../../component/options.js';
import type { ComponentContext, Log } from '../../component/types.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { SoundChunk } from '../../payload/generated/messages.js';
import { heldTo } from '../../sound/decide/decider.js';
import { Sensitivity } from '../../sound/decide/sensitivity.js';
import type { Model } from '../../sound/model/model.js';
import type { Recipe } from '../../sound/recipe/types.js';
import type { ModelInUse, RecipeInUse } from './in-use.js';
import type { LiveModel } from './live-model.js';
import { FEATURE_OPTIONS, type modelOptions, type recipeOptions } from './options.js';
import { openSensitivity } from './sensitivity.js';
import { modelOfConfig, overruledKeys, readSoundrecConfig } from './soundrec-config.js';
import type { TeachingMethods } from './teaching.js';

type ModelFlags = Partial<OptionValues<typeof modelOptions>>;

const RECIPE_FLAGS = Object.keys(FEATURE_OPTIONS) as (keyof typeof FEATURE_OPTIONS)[];

// Extractors and classifiers are loaded on use, since most components need neither.
async function recipeFrom(flags: ModelFlags): Promise<Recipe> {
  return (await import('../../sound/recipe/flags.js')).recipeFrom(flags);
}

function checkRecipeFlags(flags: ModelFlags): void {
  const given = RECIPE_FLAGS.find((flag) => flags[flag] !== undefined);
  if (given && !flags.create) {
    throw new InputError(`A model holds its own recipe, so --${given} would have no effect. Leave it out.`);
  }
}

/** Where the lessons are kept that built-in sounds get without `--model`. */
export function taughtModelPath(): string {
  const { XDG_DATA_HOME = '' } = process.env;
  return join(
    isAbsolute(XDG_DATA_HOME) ? XDG_DATA_HOME : join(homedir(), '.local', 'share'),
    'rsb-node',
    'taught.model',
  );
}

async function openBuiltIn(flags: ModelFlags, log: Log, warn: (message: string) => void): Promise<LiveModel> {
  const { model, sounds, onnx, network = onnx } = flags;
  checkRecipeFlags({ ...flags, network: undefined, onnx: undefined, create: false });
  const [{ LiveModel }, { builtInModel }, { progressBar }] = await Promise.all([
    import('./live-model.js'),
    import('../../sound/model/built-in.js'),
    import('../../sound/features/pretrained/progress-bar.js'),
  ]);
  const builtIn = await builtInModel(sounds, { network, onDownload: progressBar() });
  const path = model ?? taughtModelPath();
  // A home folder that cannot be written matters only once there is a lesson.
  if (model === undefined) await mkdir(dirname(path), { recursive: true, mode: 0o700 }).catch(() => {});
  const live = await LiveModel.open(
    path,
    warn,
    model === undefined ? undefined : async () => builtIn,
    builtIn,
  );
  const lost = builtIn.labels.filter((label) => !live.model.labels.includes(label));
  if (lost.length > 0)
    log.warn(
      `A lesson has forgotten or renamed ${lost.join(', ')}. "rsb sound lessons --model ${path}" shows it, and "rsb sound undo" takes it back.`,
    );
  return live;
}

const namesModel = ({ model, config, sounds = [] }: ModelFlags): boolean =>
  (model ?? config) !== undefined || sounds.length > 0;

async function open(flags: ModelFlags, log: Log): Promise<LiveModel> {
  const warn = (message: string): void => log.warn({ code: 'LESSONS_SET_ASIDE' }, message);
  if (flags.sounds?.length) return openBuiltIn(flags, log, warn);
  checkRecipeFlags(flags);
  const config = flags.config === undefined ? {} : await readSoundrecConfig(flags.config);
  const path = flags.model ?? modelOfConfig(config, flags.config ?? '');
  const [{ LiveModel }, { Model }] = await Promise.all([
    import('./live-model.js'),
    import('../../sound/model/model.js'),
  ]);
  const recipe = flags.create ? await recipeFrom(flags) : undefined;
  const live = await LiveModel.open(path, warn, recipe && (async () => Model.empty(recipe)));
  const overruled = overruledKeys(config, live.model.recipe);
  if (overruled.length > 0) {
    log.warn(
      `${flags.config} says ${overruled.join(', ')}, but the model was not trained so. The model's own settings count.`,
    );
  }
  return live;
}

async function modelFrom(flags: ModelFlags, log: Log): Promise<LiveModel> {
  if (!namesModel(flags)) {
    throw new InputError(
      'Give --model FILE or -c CONFIG, or built-in --sounds. "rsb sound train" makes a model, and --model FILE --create starts an empty one to teach.',
    );
  }
  return open(flags, log).catch((error: unknown) => {
    if (flags.create || flags.sounds?.length || !isMissingModel(error, flags)) throw error;
    throw new InputError(
      `${messageOf(error).slice(0, -1)}, or add --create to start an empty model and teach it.`,
    );
  });
}

function isMissingModel(error: unknown, { config }: ModelFlags): boolean {
  const cause = (error as Error).cause as NodeJS.ErrnoException | undefined;
  return codeOf(cause) === 'ENOENT' && cause?.path !== config;
}

const HISTORY = '/history/control/';
const HISTORY_MS = 1000;

/** What every stage does with a model file. */
function inUse(
  live: LiveModel,
  { signal, details }: ComponentContext,
  { reload }: TeachingMethods,
): RecipeInUse & { current: Model } {
  live.watch(signal);
  details.set('model', () => live.model.digest);
  return {
    get current() {
      return live.model;
    },
    get recipe() {
      return live.model.recipe;
    },
    methods: { reload, drain: () => live.follow() },
    onChange: (listener) =>
      void live.listeners.push((model, previous) => listener(model.recipe, previous.recipe)),
  };
}

/** Opens the model that `modelOptions` name. In a `--group`, it refuses to be taught. */
export async function openModel(
  component: ComponentContext<OptionValues<typeof modelOptions>>,
): Promise<ModelInUse> {
  const { options, log, signal, hasNamesake } = component;
  const live = await modelFrom(options, log);
  const [{ teachingMethods }, { RecentSounds }] = await Promise.all([
    import('./teaching.js'),
    import('./recent-sounds.js'),
  ]);
  const inGroup = (options as { group?: string }).group !== undefined;
  if (!inGroup) (await import('./retraining.js')).keepRetrained(live, log, signal);
  const recent = new RecentSounds(options.recent);
  const { sensitivity, methods } = openSensitivity(component, live);
  async function storedClip(eventId: string): Promise<SoundChunk> {
    const history = await (await component.bus()).remote(HISTORY);
    const asked = history.call('clip', eventId, { resultType: SoundChunk, timeout: HISTORY_MS });
    return (await asked.finally(() => history.close())) as SoundChunk;
  }
  const teaching = teachingMethods(live, {
    log,
    signal,
    recent,
    sensitivity,
    storedClip,
    hasNamesake,
    inGroup,
  });
  const file = inUse(live, component, teaching);
  return Object.assign(file, {
    sensitivity,
    methods: { ...file.methods, ...teaching, ...methods },
    classify: (example) =>
      heldTo(live.model.classify(example), (label) => sensitivity.leastConfidence(label, 1)),
    remember(example, source, events, classification) {
      if (!inGroup) recent.add({ example, source, events }, classification);
    },
  } satisfies Partial<ModelInUse>);
}

/** Gives the recipe that `recipeOptions` name, which is the default preset if none is given. */
export async function openRecipe(
  component: ComponentContext<OptionValues<typeof recipeOptions>>,
): Promise<RecipeInUse> {
  const { options, log, signal } = component;
  if (!namesModel(options)) {
    return { recipe: await recipeFrom(options), methods: {}, onChange: () => {} };
  }
  const live = await open(options, log);
  const { teachingMethods } = await import('./teaching.js');
  const teaching = teachingMethods(live, { log, signal });
  const { install, restore, lessons } = teaching;
  const file = inUse(live, component, teaching);
  return Object.assign(file, {
    sensitivity: new Sensitivity(),
    methods: { ...file.methods, install, restore, lessons },
  });
}
