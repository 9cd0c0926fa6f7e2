// The options that set a tagger, for the component and for "rsb sound tag".

import type { OptionSpecs, OptionValues } from '../component/options.js';
import { progressBar } from '../sound/features/pretrained/progress-bar.js';
import type { Model } from '../sound/model/model.js';
import { loadTagger, type Tagger } from '../sound/model/tagger.js';
import { readRecipe } from '../sound/recipe/file.js';
import { FEATURE_OPTIONS } from './model/options.js';

/** The options that `openTagger` reads. */
export const taggerOptions = {
  network: FEATURE_OPTIONS.network,
  onnx: FEATURE_OPTIONS.onnx,
  sounds: {
    type: 'string',
    value: 'names',
    multiple: true,
    help: 'the sounds to listen for, such as dog,doorbell (repeatable; default: all)',
  },
  minConfidence: { type: 'number', min: 0, max: 1, help: 'the least that counts as heard (default: 0.1)' },
  classes: {
    type: 'string',
    value: 'file|url',
    help: "the names of the network's classes (default: class_labels_indices.csv beside it)",
  },
  recipe: { type: 'string', value: 'file', help: 'a recipe that describes another network than EfficientAT' },
} as const satisfies OptionSpecs;

/** Opens the tagger that `taggerOptions` describe. */
export async function openTagger({
  options: { onnx, network = onnx, sounds, minConfidence, classes, recipe },
}: {
  options: OptionValues<typeof taggerOptions>;
}): Promise<Tagger & Model> {
  return loadTagger(network, {
    sounds,
    minConfidence,
    classes,
    recipe: recipe === undefined ? undefined : await readRecipe(recipe),
    onDownload: progressBar(),
  });
}
