import { type AudioFile, openAudioFile } from '../../audio/file.js';
import { ByteReader } from '../../audio/formats/byte-reader.js';
import { readWavHeader } from '../../audio/formats/wav/header.js';
import { type ChannelChoice, chosenChannels, pickChannels } from '../../audio/intake/channel-choice.js';
import { type AudioBlock, joinSamples } from '../../audio/sound.js';
import type { MediaItem, MediaSource } from '../../bus/media/source.js';
import { InputError } from '../../errors.js';

export interface TrackChunk extends MediaItem {
  readonly block: AudioBlock;
  /** What a sample of it needs. */
  readonly bits: 16 | 24;
  readonly isLast: boolean;
}

export const NO_TRACK: MediaSource<TrackChunk> = { length: 0, read: () => [] };

/** Only a WAV file says that 16 bits hold it exactly. */
async function bitsOf(path: string): Promise<16 | 24> {
  const reader = new ByteReader(path, 0);
  try {
    if ((await reader.peek(12)).toString('latin1', 8, 12) !== 'WAVE') return 24;
    return (await readWavHeader(reader, Infinity)).format.bits <= 16 ? 16 : 24;
  } finally {
    reader.close();
  }
}

/** Runs of `size` samples, and then the rest, which is never empty unless all is. */
async function* runsOf(
  file: AudioFile,
  start: number,
  size: number,
): AsyncGenerator<[Float32Array, boolean]> {
  let rest: Float32Array = new Float32Array(0);
  for await (const { samples } of file.blocks(start)) {
    rest = joinSamples([rest, samples]);
    for (; rest.length > size; rest = rest.subarray(size)) yield [rest.subarray(0, size), false];
  }
  if (rest.length > 0) yield [rest, true];
}

/** An audio file as chunks of `chunkLength` seconds. */
export async function openTrack(
  path: string,
  chunkLength: number,
  useChannels?: ChannelChoice,
): Promise<MediaSource<TrackChunk>> {
  const file = await openAudioFile(path);
  const { rate, channels, frames } = file;
  if (frames === Infinity) {
    throw new InputError(
      `${path} is a pipe, and the player needs a file. Pipe it into "rsb run microphone --stdin" instead.`,
    );
  }
  chosenChannels(useChannels, channels, path);
  const bits = await bitsOf(path);
  const size = Math.max(1, Math.round(chunkLength * rate)) * channels;
  const milliseconds = (count: number): number => (count / rate) * 1000;
  return {
    length: milliseconds(frames),
    async *read(position) {
      let frame = Math.round((position / 1000) * rate);
      for await (const [samples, isLast] of runsOf(file, frame, size)) {
        const count = samples.length / channels;
        const block = pickChannels({ samples, rate, channels }, useChannels, path);
        yield { position: milliseconds(frame), duration: milliseconds(count), block, bits, isLast };
        frame += count;
      }
    },
  };
}
