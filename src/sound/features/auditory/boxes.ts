import type { Sound } from '../../../audio/sound.js';
import { AuditoryImage } from './auditory-image.js';
import { FLOAT_BYTES } from './kernels.js';
import { type AuditoryParameters, samplesIn } from './parameters.js';

/** The first index and one past the last. */
type Range = [number, number];

/** Ranges of lags are of equal width well below this, and of equal ratio well above it. */
const LAG_KNEE_MS = 1;

/** Cuts 0 to `end` at `edgeAt(0..count)`. Where there is too little to cut, ranges repeat an index. */
function ranges(count: number, end: number, edgeAt: (index: number) => number): Range[] {
  return Array.from({ length: count }, (_, index) => {
    const first = Math.min(end - 1, Math.round(edgeAt(index)));
    return [first, Math.max(first + 1, Math.min(end, Math.round(edgeAt(index + 1))))];
  });
}

/** The edges are set in milliseconds, so that the boxes mean the same at any rate. */
function lagRanges(parameters: AuditoryParameters, rate: number): Range[] {
  const count = parameters['fv.lag_count'];
  const low = parameters['sai.min_delay_ms'] + LAG_KNEE_MS;
  const high = parameters['sai.max_delay_ms'] + LAG_KNEE_MS;
  const edgeAt = (index: number): number =>
    ((low * (high / low) ** (index / count) - LAG_KNEE_MS) * rate) / 1000;
  return ranges(count, samplesIn(parameters['sai.max_delay_ms'], rate), edgeAt);
}

function bandRanges(parameters: AuditoryParameters): Range[] {
  const [count, channelCount] = [parameters['fv.band_count'], parameters['gtfb.channel_count']];
  return ranges(count, channelCount, (index) => (index * channelCount) / count);
}

/** The mean of the image in each box: by band, by range of lags, and by frame. */
export function poolBoxes(sound: Sound, parameters: AuditoryParameters): Float64Array[][] {
  const image = new AuditoryImage(sound.rate, parameters);
  const { workspace, address, shape, frameLength } = image;
  const bands = bandRanges(parameters);
  const lags = lagRanges(parameters, sound.rate);
  const lagsAddress = workspace.store(lags.flat());
  const sumsAddress = workspace.allocate(lags.length);
  const sums = workspace.floats(sumsAddress, lags.length);
  const widths = lags.map(([first, end]) => end - first);
  // The longest lags of the last strobes come after the sound's end.
  const frameCount = Math.ceil((sound.samples.length + shape.lagCount) / frameLength);
  const boxes = bands.map(() => lags.map(() => new Float64Array(frameCount)));

  let frame = 0;
  const addFrame = (): void => {
    bands.forEach(([first, end], band) => {
      for (let channel = first; channel < end; channel++) {
        const row = address + channel * shape.lagCount * FLOAT_BYTES;
        workspace.kernels.sumBoxes(row, lagsAddress, lags.length, sumsAddress);
        for (let lag = 0; lag < lags.length; lag++) {
          boxes[band][lag][frame] += sums[lag] / (widths[lag] * (end - first));
        }
      }
    });
    frame++;
  };
  image.push(sound.samples, addFrame);
  image.push(new Float32Array(frameCount * frameLength - sound.samples.length), addFrame);
  return boxes;
}
