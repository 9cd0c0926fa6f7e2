// The decoders are given single packets. Their own parsers misread valid files, so the containers are read here.
import type { AudioFormat } from '../sound.js';
import { type Decoded, decodingError, interleave } from './decoded.js';

export interface PacketDecoder {
  decode(packets: Buffer[]): Promise<Decoded>;
  free(): void;
}

/** One track's codec, set up by its header packets. */
export interface PacketCodec extends AudioFormat {
  /** Frames that the encoder put before the audio. */
  delay: number;
  /** The fewest and the most frames that a packet can give. */
  framesIn(packet: Buffer): [number, number];
  createDecoder(): Promise<PacketDecoder>;
}

export interface Run {
  packets: Buffer[];
  /** The start and end of what counts as audio, among the frames that the packets give. */
  trim?(frames: number): [number, number];
}

/** Few, because a few kilobytes of compressed silence hold minutes of samples. */
const PACKETS_AT_ONCE = 16;

function* batchesOf({ packets, trim }: Run): Generator<Buffer[]> {
  const size = trim ? packets.length : PACKETS_AT_ONCE;
  for (let at = 0; at < packets.length; at += size) yield packets.slice(at, at + size);
}

/** The interleaved samples of a track of the file at `path`. */
export async function* decodeRuns(
  codec: PacketCodec,
  runs: AsyncIterable<Run> | Iterable<Run>,
  { path, channels }: { path: string; channels: number },
): AsyncGenerator<Float32Array> {
  let decoder: PacketDecoder | undefined;
  let { delay } = codec;
  try {
    decoder = await codec.createDecoder();
    for await (const run of runs) {
      for (const packets of batchesOf(run)) {
        const decoded = await decoder.decode(packets);
        const [start, end] = run.trim?.(decoded.samplesDecoded) ?? [0, decoded.samplesDecoded];
        const first = start + delay;
        delay = Math.max(0, first - end);
        if (end > first) yield interleave(decoded, channels).subarray(first * channels, end * channels);
      }
    }
  } catch (error) {
    throw decodingError(path, error);
  } finally {
    decoder?.free();
  }
}
