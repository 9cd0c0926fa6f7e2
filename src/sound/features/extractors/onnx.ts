import { InputError } from '../../../errors.js';
import { fromRows } from '../../dsp/matrix.js';
import { type Option, shown } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { describePorts, type Graph } from '../pretrained/graph.js';
import { atOnePeak, INPUT_OPTIONS, outputBy, widthOf } from '../pretrained/input.js';
import { networkOf } from '../pretrained/store.js';
import type { Extractor } from '../stages.js';

export const AUDIOSET_CLASSES = 527;

const text = (expected: string, pattern: RegExp): Option<string> => ({
  fallback: '',
  expected,
  read: (value) =>
    ['string', 'number'].includes(typeof value) ? String(value).match(pattern)?.[0] : undefined,
});

/** Unless it is named, it is the one that is called so, or else the only one beside AudioSet's classes. */
export function embeddingOf({ outputs }: Graph, name: string): string {
  const usable = outputs.filter(({ isFloat }) => isFloat);
  const choices = name
    ? [usable.filter((output) => output.name === name)]
    : [
        usable.filter((output) => /^(features?|embed(ding)?s?)$/i.test(output.name)),
        usable.filter(({ shape }) => widthOf(shape) !== AUDIOSET_CLASSES),
      ];
  const found = choices.find(({ length }) => length === 1);
  if (found) return found[0].name;
  const fault = name ? `none is ${shown(name)}` : 'none is clearly its embedding';
  throw new InputError(
    `The network gives ${describePorts(outputs)}, and ${fault}. Name a float32 one as the "output" in a recipe, as docs/built-in-sounds.md shows.`,
  );
}

/** The embedding of a pretrained network: one row for the whole sound. */
export const onnx = part({
  options: {
    network: text('left out, since --network gives the file', /^([0-9a-f]{64})?$/),
    output: text("an output's name", /^.*$/),
    ...INPUT_OPTIONS,
  },
  create({ network: digest, output, ...settings }): Extractor {
    const network = networkOf(digest);
    const embed = outputBy(network, settings, embeddingOf(network.graph, output));
    return ({ sound }) => fromRows([embed(atOnePeak(sound))]);
  },
});
