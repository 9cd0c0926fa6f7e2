// Where a component's model or recipe comes from: --model, Soundrec's config, or a recipe's flags.

import type { OptionValues } from '../../component/options.js';
import type { ComponentContext, Log } from '../../component/types.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { heldTo } from '../../sound/decide/decider.js';
import { parseSensitivity, Sensitivity } from '../../sound/decide/sensitivity.js';
import type { Recipe } from '../../sound/recipe/types.js';
import type { ModelInUse, RecipeInUse } from './in-use.js';
import type { LiveModel } from './live-model.js';
import { FEATURE_OPTIONS, type modelOptions, type recipeOptions } from './options.js';
import { RecentSounds } from './recent-sounds.js';
import { modelOfConfig, overruledKeys, readSoundrecConfig } from './soundrec-config.js';
import { reportChange, sensitivityMethod, teachingMethods } from './teaching.js';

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

async function open(flags: ModelFlags, log: Log): Promise<LiveModel> {
  checkRecipeFlags(flags);
  const config = flags.config === undefined ? {} : await readSoundrecConfig(flags.config);
  const path = flags.model ?? modelOfConfig(config, flags.config ?? '');
  const { LiveModel } = await import('./live-model.js');
  const live = await LiveModel.open(path, flags.create ? await recipeFrom(flags) : undefined);
  const overruled = overruledKeys(config, live.model.recipe);
  if (overruled.length > 0) {
    log.warn(
      `${flags.config} says ${overruled.join(', ')}, but the model was not trained so. The model's own settings count.`,
    );
  }
  return live;
}

async function modelFrom(flags: ModelFlags, log: Log): Promise<LiveModel> {
  if ((flags.model ?? flags.config) === undefined) {
    throw new InputError(
      'Give --model FILE or -c CONFIG. "rsb sound train" makes a model, and --model FILE --create starts an empty one to teach.',
    );
  }
  return open(flags, log).catch((error: unknown) => {
    if (flags.create || !isMissingModel(error, flags)) throw error;
    throw new InputError(
      `${messageOf(error).slice(0, -1)}, or add --create to start an empty model and teach it.`,
    );
  });
}

function isMissingModel(error: unknown, { config }: ModelFlags): boolean {
  const cause = (error as Error).cause as NodeJS.ErrnoException | undefined;
  return codeOf(cause) === 'ENOENT' && cause?.path !== config;
}

function changesOf(live: LiveModel): RecipeInUse['onChange'] {
  return (listener) => void live.listeners.push((model, previous) => listener(model.recipe, previous.recipe));
}

/** Opens the model that `modelOptions` name. In a `--group`, it refuses to be taught. */
export async function openModel({
  options,
  log,
}: ComponentContext<OptionValues<typeof modelOptions>>): Promise<ModelInUse> {
  const live = await modelFrom(options, log);
  const { group } = options as { group?: string };
  const recent = new RecentSounds();
  const sensitivity = new Sensitivity().set(parseSensitivity(options.sensitivity), live.model.labels);
  return {
    get current() {
      return live.model;
    },
    get recipe() {
      return live.model.recipe;
    },
    sensitivity,
    methods: { ...teachingMethods(live, recent, log, group), ...sensitivityMethod(live, sensitivity, log) },
    classify: (example) =>
      heldTo(live.model.classify(example), (label) => sensitivity.leastConfidence(label, 1)),
    onChange: changesOf(live),
    remember(example, source, events) {
      if (group === undefined) recent.add({ example, source, events });
    },
  };
}

/** Gives the recipe that `recipeOptions` name, which is the default preset if none is given. */
export async function openRecipe({
  options,
  log,
}: ComponentContext<OptionValues<typeof recipeOptions>>): Promise<RecipeInUse> {
  if ((options.model ?? options.config) === undefined) {
    return { recipe: await recipeFrom(options), methods: {}, onChange: () => {} };
  }
  const live = await open(options, log);
  return {
    get current() {
      return live.model;
    },
    get recipe() {
      return live.model.recipe;
    },
    methods: { reload: () => reportChange(log, 'reload', live.reload()) },
    onChange: changesOf(live),
  };
}
