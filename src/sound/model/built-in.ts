import { InputError } from '../../errors.js';
import { AUDIOSET_CLASSES } from '../features/extractors/onnx.js';
import type { DownloadOptions } from '../features/pretrained/download.js';
import { widthOf } from '../features/pretrained/input.js';
import { networkOf } from '../features/pretrained/store.js';
import { WINDOW_PARAMETERS } from '../find/windows/parameters.js';
import { builtInClasses } from '../name/built-in/choose.js';
import { RIVALS } from '../name/built-in/sounds.js';
import { withNetwork } from '../recipe/network.js';
import { networkGrams } from '../recipe/recipe.js';
import { Model } from './model.js';

/** The options of `builtInModel`. */
export interface BuiltInOptions extends DownloadOptions {
  /** `mn04`, `mn10`, a file or a URL. The default is `RSB_NETWORK`, or else `mn04`, which is downloaded once. */
  network?: string;
}

/**
 * A model that names everyday sounds without training, such as `['smoke-alarm', 'dog']` or any of AudioSet's
 * classes. The default is all built-in sounds. An event carries the very name that is listed.
 */
export async function builtInModel(
  sounds: readonly string[] = ['all'],
  options: BuiltInOptions = {},
): Promise<Model> {
  const classes = await builtInClasses([sounds].flat(), options);
  const recipe = await withNetwork(options.network, { grams: [{ extractor: 'onnx' }] }, options);
  const { graph } = networkOf(String(networkGrams(recipe)[0].extractor.network));
  if (!graph.outputs.some(({ shape }) => widthOf(shape) === AUDIOSET_CLASSES)) {
    throw new InputError(
      `Built-in sounds need a network with AudioSet's ${AUDIOSET_CLASSES} classes, such as mn04. Use the tagger for this one.`,
    );
  }
  return Model.withProbe({ recipe, classes, windows: WINDOW_PARAMETERS, rivals: RIVALS });
}
