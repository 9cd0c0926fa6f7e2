import type { Sound } from '../../audio/sound.js';
import { checkRange } from '../../checks.js';
import { InputError } from '../../errors.js';
import { indices } from '../dsp/statistics.js';
import type { DownloadOptions } from '../features/pretrained/download.js';
import { defaultNetwork, readNetwork } from '../features/pretrained/file.js';
import { describePorts } from '../features/pretrained/graph.js';
import { type InputSettings, outputBy, widthOf } from '../features/pretrained/input.js';
import type { Network } from '../features/pretrained/store.js';
import type { DetectorOptions } from '../find/energy/detector.js';
import type { Segmenter } from '../find/segment.js';
import { SoundsAndStretches } from '../find/stretches.js';
import type { Classification } from '../name/classification.js';
import { chooseClasses } from '../name/tag/choice.js';
import { readClassNames } from '../name/tag/class-names.js';
import { tagsIn } from '../name/tag/scores.js';
import { networkGrams, resolveRecipe } from '../recipe/recipe.js';
import type { RecipeInput } from '../recipe/types.js';
import { Model } from './model.js';
import { probeSound } from './probe.js';

/** The options of `loadTagger`. */
export interface TaggerOptions extends DownloadOptions {
  /** The classes to listen for, by name. The default is all. */
  sounds?: readonly string[];
  /** The file or URL with the names of all classes. The default is class_labels_indices.csv beside the network. */
  classes?: string;
  /** From 0 to 1: a class that scores less is not heard. The default is 0.1. */
  minConfidence?: number;
  /** A recipe whose `onnx` gram describes the input, for another network than EfficientAT. */
  recipe?: RecipeInput;
}

/**
 * Names sounds by a pretrained network's own classes. In its results each class has a confidence of its own,
 * so they do not sum to 1. The ranking holds the listed sounds, or else the ten likeliest, and `novelty` is 0.
 */
export interface Tagger {
  /** The classes that it listens for. */
  readonly labels: readonly string[];
  /** The likeliest class, or `unknown` if even that is not heard. A class may be anywhere in a long sound. */
  classify(sound: Sound): Classification;
  /** One result for each listed sound that is heard, likeliest first. Without a list, there is at most one. */
  tags(sound: Sound): Classification[];
  /** Cuts a stream into short sounds and stretches of lasting ones, to be given to `tags`. */
  segmenter(rate: number, options?: DetectorOptions): Segmenter;
}

/** An output that declares no width shows it when the network runs. */
function scoresIn(network: Network, settings: InputSettings, classes: number): string {
  const { outputs } = network.graph;
  const measured = (name: string): number => outputBy(network, settings, name)(probeSound()).length;
  const fitting = outputs.filter(
    ({ name, shape, isFloat }) =>
      isFloat && ((shape.length > 0 && widthOf(shape)) || measured(name)) === classes,
  );
  const found = fitting.find(({ name }) => /logit|score|prob|clip/i.test(name)) ?? fitting[0];
  if (found) return found.name;
  throw new InputError(
    `There are ${classes} class names, but the network gives ${describePorts(outputs)}. Give its own list with --classes.`,
  );
}

/** Makes a model of a network's own classes. The network is named as for `withNetwork`. */
export async function loadTagger(
  onnx: string = defaultNetwork(),
  options: TaggerOptions = {},
): Promise<Tagger & Model> {
  const { sounds = [], minConfidence = 0.1 } = options;
  checkRange('minConfidence', minConfidence, 0, 1);
  const recipe = resolveRecipe(options.recipe ?? 'pretrained');
  const [gram] = networkGrams(recipe);
  if (!gram)
    throw new InputError('The recipe describes no network. Give it a gram with the extractor "onnx".');
  const network = await readNetwork(onnx, options);
  const names = await readClassNames(onnx, options.classes, options);
  const output = scoresIn(network, gram.extractor as unknown as InputSettings, names.length);
  const listed = sounds.length > 0;
  const chosen = listed ? chooseClasses([sounds].flat(), names) : indices(names.length);
  const tags = { output, indices: chosen, minConfidence, listed };
  gram.extractor.network = network.digest;
  const model = new Model({
    recipe: { ...recipe, grams: [gram] },
    classes: chosen.map((index) => ({ label: names[index], examples: 0 })),
    tags,
  });
  // A program may take a tagger's functions out of it.
  return Object.assign(model, {
    classify: model.classify.bind(model),
    tags: (sound: Sound) => tagsIn(model.classify(sound), tags),
    segmenter: (rate: number, detector?: DetectorOptions) => new SoundsAndStretches(rate, detector),
  });
}
