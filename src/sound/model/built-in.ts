import { InputError } from '../../errors.js';
import { atOnce } from '../dsp/stepwise.js';
import { AUDIOSET_CLASSES } from '../features/extractors/onnx.js';
import type { DownloadOptions } from '../features/pretrained/download.js';
import { widthOf } from '../features/pretrained/input.js';
import { networkOf } from '../features/pretrained/store.js';
import { WINDOW_PARAMETERS } from '../find/windows/parameters.js';
import { labelKey } from '../labels.js';
import { builtInClasses } from '../name/built-in/choose.js';
import { RIVALS } from '../name/built-in/sounds.js';
import { withNetwork } from '../recipe/network.js';
import { networkIn } from '../recipe/recipe.js';
import { fitted } from '../train/likeness.js';
import type { ModelData } from './data.js';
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
  const recipe = await withNetwork(options.network, 'robot', options);
  return Model.withProbe(withBuiltIn({ recipe, classes: [] }, classes));
}

/** A class that has been taught, too, is named by either. */
export function withBuiltIn(data: ModelData, sounds: ModelData['classes']): ModelData {
  const { graph } = networkOf(networkIn(data.recipe));
  if (!graph.outputs.some(({ shape }) => widthOf(shape) === AUDIOSET_CLASSES)) {
    throw new InputError(
      `Built-in sounds need a network with AudioSet's ${AUDIOSET_CLASSES} classes, such as mn04. Use the tagger for this one.`,
    );
  }
  const classes = [...data.classes];
  for (const sound of sounds) {
    const index = classes.findIndex(({ label }) => labelKey(label) === labelKey(sound.label));
    if (index < 0) classes.push(sound);
    else classes[index] = { ...sound, ...classes[index] };
  }
  const joined = { windows: WINDOW_PARAMETERS, ...data, classes, rivals: RIVALS };
  return data.likeness ? atOnce(fitted(joined, data.likeness)) : joined;
}
