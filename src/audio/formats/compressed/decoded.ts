import { InputError, RsbError } from '../../../errors.js';
import { usableSample } from '../../sound.js';
import { damagedFile } from '../container.js';

/** What each of the WebAssembly decoders gives. */
export interface Decoded {
  channelData: Float32Array[];
  samplesDecoded: number;
}

/** A stream with fewer channels than the file began with repeats its last one. */
export function interleave({ channelData, samplesDecoded }: Decoded, channels: number): Float32Array {
  const samples = new Float32Array(samplesDecoded * channels);
  for (let channel = 0; channel < channels; channel++) {
    const source = channelData[Math.min(channel, channelData.length - 1)];
    for (let i = 0; i < samplesDecoded; i++) samples[i * channels + channel] = usableSample(source[i]);
  }
  return samples;
}

/** By channel count, where each channel of a WAV file lies in the surround order of Vorbis and Opus. */
const SURROUND_PLACES: Record<number, number[] | undefined> = {
  3: [0, 2, 1],
  5: [0, 2, 1, 3, 4],
  6: [0, 2, 1, 5, 3, 4],
  7: [0, 2, 1, 6, 5, 3, 4],
  8: [0, 2, 1, 7, 5, 6, 3, 4],
};

/** Undoes the encoder's reordering, so that a channel has the number that it had in the WAV file. */
export const inWavOrder = <T>(channels: T[]): T[] =>
  SURROUND_PLACES[channels.length]?.map((place) => channels[place]) ?? channels;

export const decodingError = (path: string, error: unknown): RsbError =>
  error instanceof RsbError ? error : damagedFile(path, 'its audio cannot be decoded', error);

export const mixedRatesError = (path: string, first: number, later: number): InputError =>
  new InputError(`${path} is a mix of ${first} Hz and ${later} Hz. Convert it to one rate with ffmpeg.`);
