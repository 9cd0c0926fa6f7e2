// Where a component's model or recipe comes from: --model, Soundrec's config, or a recipe's flags.
import type { Command } from 'commander';
import type { LogLevel } from '../../../components/runtime/log.js';
import { createLog } from '../../../components/runtime/log.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { LiveModel } from '../../sound/live/live-model.js';
import { modelOfConfig, overruledKeys, readSoundrecConfig } from '../../sound/live/soundrec-config.js';
import type { Recipe } from '../../sound/recipe/types.js';
import { addFeatureOptions, type RecipeFlags, recipeFrom } from '../sound/recipe-options.js';

export interface ModelFlags extends RecipeFlags {
  name: string;
  logLevel: LogLevel;
  model?: string;
  config?: string;
  create?: boolean;
}

const RECIPE_FLAGS = ['preset', 'recipe', 'window', 'hop', 'aimcconfig'] as const;

/** For a component that needs only the recipe. */
export function addRecipeOptions(command: Command): Command {
  return addFeatureOptions(
    command
      .option('--model <file>', 'a model from "rsb sound train"')
      .option('-c, --config <file>', "Soundrec's config, with a line model=FILE"),
  );
}

export function addModelOptions(command: Command): Command {
  return addRecipeOptions(command).option(
    '--create',
    'if the model file is missing, start an empty one to teach; the five options above choose its recipe',
  );
}

function checkRecipeFlags(flags: ModelFlags): void {
  const given = RECIPE_FLAGS.find((flag) => flags[flag] !== undefined);
  if (given && !flags.create) {
    throw new InputError(`A model holds its own recipe, so --${given} would have no effect. Leave it out.`);
  }
}

async function open(flags: ModelFlags): Promise<LiveModel> {
  checkRecipeFlags(flags);
  const config = flags.config === undefined ? {} : await readSoundrecConfig(flags.config);
  const path = flags.model ?? modelOfConfig(config, flags.config ?? '');
  const live = await LiveModel.open(path, flags.create ? await recipeFrom(flags) : undefined);
  const overruled = overruledKeys(config, live.model.recipe);
  if (overruled.length > 0) {
    createLog(flags.name, flags.logLevel).warn(
      `${flags.config} says ${overruled.join(', ')}, but the model was not trained so. The model's own settings count.`,
    );
  }
  return live;
}

export async function modelFrom(flags: ModelFlags): Promise<LiveModel> {
  if ((flags.model ?? flags.config) === undefined) {
    throw new InputError(
      'Give --model FILE or -c CONFIG. "rsb sound train" makes a model, and --model FILE --create starts an empty one to teach.',
    );
  }
  return open(flags).catch((error: unknown) => {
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

export function modelOrRecipeFrom(flags: ModelFlags): Promise<LiveModel | Recipe> {
  return (flags.model ?? flags.config) === undefined ? recipeFrom(flags) : open(flags);
}
