import { type Sound, usableSample } from '../../../audio/sound.js';
import { InputError } from '../../../errors.js';
import { indices } from '../../dsp/statistics.js';
import { peakOf } from '../../dsp/vector.js';
import { piecesOf } from '../../features/pieces.js';
import { checkSound } from '../../features/pipeline.js';
import type { DownloadOptions } from '../../features/pretrained/download.js';
import { readNetwork } from '../../features/pretrained/file.js';
import { describePorts, type Graph } from '../../features/pretrained/graph.js';
import { type InputSettings, outputBy, widthOf } from '../../features/pretrained/input.js';
import type { DetectorOptions } from '../../find/energy/detector.js';
import { checkOption, type Segmenter } from '../../find/segment.js';
import { type Classification, UNKNOWN } from '../../model/classification.js';
import { networkGrams, resolveRecipe } from '../../recipe/recipe.js';
import type { RecipeInput } from '../../recipe/types.js';
import { chooseClasses } from './choice.js';
import { readClassNames } from './class-names.js';
import { SoundsAndStretches } from './stretches.js';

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

const LONGEST_RANKING = 10;

function scoresIn({ outputs }: Graph, classes: number): string {
  const fitting = outputs.filter(({ shape, isFloat }) => isFloat && widthOf(shape) === classes);
  const found = fitting.find(({ name }) => /logit|score|prob|clip/i.test(name)) ?? fitting[0];
  if (found) return found.name;
  throw new InputError(
    `There are ${classes} class names, but the network gives ${describePorts(outputs)}. Give its own list with --classes.`,
  );
}

/** Among hundreds of log-odds, some are always negative. */
const asProbabilities = (scores: Float32Array): Float32Array =>
  scores.every((score) => score >= 0 && score <= 1) ? scores : scores.map((x) => 1 / (1 + Math.exp(-x)));

/** Opens the network in an ONNX file, or at a URL that ends in `#sha256=CHECKSUM`. */
export async function loadTagger(onnx: string, options: TaggerOptions = {}): Promise<Tagger> {
  const { sounds = [], minConfidence = 0.1, recipe = 'pretrained' } = options;
  checkOption('minConfidence', minConfidence, 0, 1);
  const [gram] = networkGrams(resolveRecipe(recipe));
  if (!gram)
    throw new InputError('The recipe describes no network. Give it a gram with the extractor "onnx".');
  const network = await readNetwork(onnx, options);
  const names = await readClassNames(onnx, options.classes, options);
  const settings = gram.extractor as unknown as InputSettings;
  const score = outputBy(network, settings, scoresIn(network.graph, names.length));
  const isListed = sounds.length > 0;
  const chosen = isListed ? chooseClasses([sounds].flat(), names) : indices(names.length);

  function classify(sound: Sound): Classification {
    checkSound(sound);
    // The network would make something of digital silence too.
    const scores = piecesOf({ ...sound, samples: sound.samples.map(usableSample) }, undefined)
      .filter(({ samples }) => peakOf(samples) > 0)
      .map((piece) => asProbabilities(score(piece)));
    const ranking = chosen
      .map((index) => ({ label: names[index], confidence: Math.max(0, ...scores.map((row) => row[index])) }))
      .sort((a, b) => b.confidence - a.confidence)
      .slice(0, isListed ? undefined : LONGEST_RANKING);
    const [{ label: best, confidence }] = ranking;
    return { label: confidence >= minConfidence ? best : UNKNOWN, best, confidence, novelty: 0, ranking };
  }

  return {
    labels: chosen.map((index) => names[index]),
    classify,
    tags(sound) {
      const { ranking } = classify(sound);
      return ranking
        .slice(0, isListed ? undefined : 1)
        .filter(({ confidence }) => confidence >= minConfidence)
        .map(({ label, confidence }) => ({ label, best: label, confidence, novelty: 0, ranking }));
    },
    segmenter: (rate, detector) => new SoundsAndStretches(rate, detector),
  };
}
