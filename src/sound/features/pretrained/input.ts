// From a sound to what a network takes, and from what it gives to one row of numbers.
import { resample } from '../../../audio/resample.js';
import type { Sound } from '../../../audio/sound.js';
import { InputError } from '../../../errors.js';
import { type Matrix, transpose, zeros } from '../../dsp/matrix.js';
import { indices } from '../../dsp/statistics.js';
import { amplified, peakOf } from '../../dsp/vector.js';
import { type Options, option } from '../../parts/options.js';
import { describePorts, type Graph } from './graph.js';
import type { Tensor } from './onnx-runtime.js';
import { runNetwork } from './runtime.js';
import { type SpectrogramSettings, spectrogramBy } from './spectrogram.js';
import type { Network } from './store.js';

export interface InputSettings extends SpectrogramSettings {
  input: 'efficientat' | 'log-mel' | 'waveform';
  /** A shorter sound is repeated to this length, if the network takes any. */
  seconds: number;
}

/** The defaults are EfficientAT's. */
export const INPUT_OPTIONS: Options<InputSettings> = {
  input: option.choice('efficientat', 'log-mel', 'waveform'),
  rate: option.integer(32_000, 4000, 192_000),
  seconds: option.number(10, 0, 30),
  bands: option.integer(128, 2, 512),
  minFrequency: option.number(0, 0, 96_000),
  maxFrequency: option.number(15_000, 100, 96_000),
  window: option.number(0.025, 0.002, 0.5),
  hop: option.number(0.01, 0.002, 0.5),
  preEmphasis: option.number(0.97, 0, 1),
  magnitude: option.flag(false),
  floor: option.number(1e-5, 1e-20, 1),
  shift: option.number(4.5, -1000, 1000),
  scale: option.number(5, 0.001, 1000),
};

/** Which axes of the input are which. All others have the length 1. */
interface Layout {
  shape: number[];
  time: number;
  bandsFirst: boolean;
}

function layoutOf(shape: number[], { input, bands }: InputSettings): Layout | undefined {
  const last = shape.length - 1;
  const onesBefore = (axis: number): boolean => axis >= 0 && shape.slice(0, axis).every((size) => size <= 1);
  if (input === 'waveform')
    return onesBefore(last) && last < 3 ? { shape, time: last, bandsFirst: false } : undefined;
  if (!onesBefore(last - 1)) return undefined;
  // Other families have as many bands but scale them otherwise, so only this very shape is taken unasked.
  if (input === 'log-mel' && shape[last] === bands) return { shape, time: last - 1, bandsFirst: false };
  const fits = shape[last - 1] === bands && (input === 'log-mel' || shape.length === 4);
  return fits ? { shape, time: last, bandsFirst: true } : undefined;
}

function checkedLayout({ inputs }: Graph, settings: InputSettings): Layout {
  const layout = inputs.length === 1 && inputs[0].isFloat && layoutOf(inputs[0].shape, settings);
  if (layout) return layout;
  const { input, bands } = settings;
  const expected = {
    efficientat: `EfficientAT's spectrogram, [batch, 1, ${bands}, frames]`,
    'log-mel': `a spectrogram of ${bands} bands, such as [batch, ${bands}, frames] or [batch, frames, ${bands}]`,
    waveform: 'a waveform, [samples] or [batch, samples]',
  };
  throw new InputError(
    `The network takes ${describePorts(inputs)}, but one float32 input is expected: ${expected[input]}. Describe its input in a recipe, as docs/built-in-sounds.md shows.`,
  );
}

/** `count` rows from `first` on, going on from the beginning when they run out. */
function repeated({ rows, columns, values }: Matrix, first: number, count: number): Matrix {
  const result = zeros(count, columns);
  for (let done = 0, from = first; done < count; done += rows - from, from = 0)
    result.values.set(values.subarray(from * columns, (from + count - done) * columns), done * columns);
  return result;
}

/** The length of an output's rows: its last axis that is not 1. It is 0 if the network does not declare it. */
export const widthOf = (shape: readonly number[]): number => shape.findLast((size) => size !== 1) ?? 1;

function meanRow(tensors: (Tensor | undefined)[], name: string): Float32Array {
  const width = widthOf(tensors[0]?.shape ?? [0]);
  const totals = new Float64Array(width);
  let rows = 0;
  for (const { values } of tensors.filter((tensor) => tensor !== undefined)) {
    for (let i = 0; i < values.length; i++) totals[i % width] += values[i];
    rows += values.length / width;
  }
  const row = Float32Array.from(totals, (total) => total / rows);
  if (width > 0 && row.every(Number.isFinite)) return row;
  throw new InputError(
    `The network's output "${name}" holds no finite numbers. Check its weights, and the recipe's description of its input.`,
  );
}

/**
 * Gives the function from a sound to the named outputs, in one pass. If one has a row for each moment, or the
 * sound is longer than an input of fixed length, the result is the mean.
 */
export function outputsBy(
  network: Network,
  settings: InputSettings,
  names: string[],
): (sound: Sound) => Float32Array[] {
  const { shape, time, bandsFirst } = checkedLayout(network.graph, settings);
  const { input, rate, hop, seconds } = settings;
  const rowsOf =
    input === 'waveform'
      ? (values: Float32Array): Matrix => ({ rows: values.length, columns: 1, values })
      : spectrogramBy(settings);
  const fewest = Math.round(input === 'waveform' ? seconds * rate : seconds / hop);

  return (sound) => {
    const all = rowsOf(resample(sound, rate).samples);
    if (all.rows === 0) Object.assign(all, zeros(1, all.columns));
    const length = shape[time] || Math.max(fewest, all.rows);
    const count = Math.ceil(all.rows / length);
    const outputs = indices(count).map((index) => {
      const piece = repeated(all, index && Math.round((index * (all.rows - length)) / (count - 1)), length);
      const { values } = bandsFirst ? transpose(piece) : piece;
      return runNetwork(network, { shape: shape.map((size) => size || 1).with(time, length), values });
    });
    return names.map((name) =>
      meanRow(
        outputs.map((output) => output[name]),
        name,
      ),
    );
  };
}

export function outputBy(
  network: Network,
  settings: InputSettings,
  name: string,
): (sound: Sound) => Float32Array {
  const outputs = outputsBy(network, settings, [name]);
  return (sound) => outputs(sound)[0];
}

/** Every sound is brought to this peak, so that loudness does not matter, unless it is all but silent. */
const PEAK = 0.5;
const SILENT_PEAK = 1e-6;

export const gainToOnePeak = (samples: Float32Array): number => PEAK / Math.max(SILENT_PEAK, peakOf(samples));

export const atOnePeak = ({ samples, rate }: Sound): Sound => ({
  samples: amplified(samples, gainToOnePeak(samples)),
  rate,
});
