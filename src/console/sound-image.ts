import { chunkToBlock } from '../audio/chunk.js';
import { toMono } from '../audio/sound.js';
import type { SoundChunk } from '../payload/generated/messages.js';
import { largest } from '../sound/dsp/statistics.js';
import { meanAuditoryImage } from '../sound/features/auditory/auditory-image.js';
import { DEFAULT_AUDITORY_PARAMETERS } from '../sound/features/auditory/parameters.js';
import { strongest } from '../sound/picture/heat-map.js';
import type { SoundImage } from './protocol.js';

const CHANNELS = 100;
const WIDTH = 400;
/** From the brightest colour to black. */
const RANGE_DB = 36;
/** Bounds how long the event loop is kept busy: 2 s of sound at 48 kHz. */
const MAX_SAMPLES = 96_000;

/** The mean auditory image of the beginning of a sound. */
export function soundImage(chunk: SoundChunk): SoundImage {
  const { samples, rate } = toMono(chunkToBlock(chunk));
  const high = Math.min(DEFAULT_AUDITORY_PARAMETERS['gtfb.max_frequency'], 0.45 * rate);
  const { values, lagCount, centreFrequencies } = meanAuditoryImage(
    { samples: samples.subarray(0, MAX_SAMPLES), rate },
    { 'gtfb.channel_count': CHANNELS, 'gtfb.max_frequency': high },
  );
  const peak = largest(values);
  // The last lag of an image is always empty.
  const step = (lagCount - 2) / WIDTH;
  const levels = Uint8ClampedArray.from({ length: CHANNELS * WIDTH }, (_, index) => {
    const [channel, column] = [Math.floor(index / WIDTH), index % WIDTH];
    const row = values.subarray(channel * lagCount, (channel + 1) * lagCount - 1);
    const decibels = 20 * Math.log10(strongest(row, column * step, (column + 1) * step) / peak);
    return 255 * (1 + decibels / RANGE_DB);
  });
  return {
    low: centreFrequencies[0],
    high,
    lag: (1000 * (lagCount - 1)) / rate,
    width: WIDTH,
    levels: Buffer.from(levels.buffer).toString('base64'),
  };
}
