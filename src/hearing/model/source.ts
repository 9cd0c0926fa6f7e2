// Where a component's model or recipe comes from: --model, --sounds, Soundrec's config, or a recipe's flags.

import { mkdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import type { OptionValues } from '../../component/options.js';
import type { Log } from '../../component/types.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import type { Recipe } from '../../sound/recipe/types.js';
import type { LiveModel } from './live-model.js';
import { FEATURE_OPTIONS, type modelOptions } from './options.js';
import { modelOfConfig, overruledKeys, readSoundrecConfig } from './soundrec-config.js';

type ModelFlags = Partial<OptionValues<typeof modelOptions>>;

const RECIPE_FLAGS = Object.keys(FEATURE_OPTIONS) as (keyof typeof FEATURE_OPTIONS)[];

// Extractors and classifiers are loaded on use, since most components need neither.
export async function recipeFrom(flags: ModelFlags): Promise<Recipe> {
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

export const namesModel = ({ model, config, sounds = [] }: ModelFlags): boolean =>
  (model ?? config) !== undefined || sounds.length > 0;

export async function openNamed(flags: ModelFlags, log: Log): Promise<LiveModel> {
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

export async function modelFrom(flags: ModelFlags, log: Log): Promise<LiveModel> {
  if (!namesModel(flags)) {
    throw new InputError(
      'Give --model FILE or -c CONFIG, or built-in --sounds. "rsb sound train" makes a model, and --model FILE --create starts an empty one to teach.',
    );
  }
  return openNamed(flags, log).catch((error: unknown) => {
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
