// The decoders are given single packets. Their own parsers misread valid files, so the containers are read here.
import { notice } from '../../../files/notice.js';
import { type AudioFormat, silenceOf } from '../../sound.js';
import { LONGEST_GAP, SHORTEST_GAP } from '../container.js';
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
  /** When it begins or when it ends, in frames on the file's clock. */
  start?: number;
  end?: number;
}

/** Keeps the audio at the file's own times, so that a sound after lost packets lies where a player has it. */
export class Timeline {
  readonly #path: string;
  readonly #rate: number;
  /** The file's time for the next frame. */
  #next: number | undefined;

  constructor(path: string, rate: number) {
    this.#path = path;
    this.#rate = rate;
  }

  /** Whether a run that ends then must be decoded as one, to tell where it begins. */
  mayLeap(end: number, fewestFrames: number): boolean {
    return this.#next === undefined || end - fewestFrames - this.#next > SHORTEST_GAP * this.#rate;
  }

  /** Takes the next frames, and gives how many of silence belong before them. */
  add(frames: number, start = this.#next): number {
    if (start === undefined) return 0;
    const next = this.#next ?? start;
    const leap = (start - next) / this.#rate;
    this.#next = (Math.abs(leap) > SHORTEST_GAP ? start : next) + frames;
    if (leap <= LONGEST_GAP) return leap > SHORTEST_GAP ? start - next : 0;
    notice(
      `The time in ${this.#path} jumps by ${Math.round(leap)} s, which is left out. Later sounds are that much early.`,
    );
    return 0;
  }
}

/** Few, because a few kilobytes of compressed silence hold minutes of samples. */
const PACKETS_AT_ONCE = 16;

/** The interleaved samples of a track of the file at `path`. */
export async function* decodeRuns(
  codec: PacketCodec,
  runs: AsyncIterable<Run> | Iterable<Run>,
  { path, channels }: { path: string; channels: number },
): AsyncGenerator<Float32Array> {
  let decoder: PacketDecoder | undefined;
  let { delay } = codec;
  const format = { rate: codec.rate, channels };
  const timeline = new Timeline(path, codec.rate);
  try {
    decoder = await codec.createDecoder();
    for await (const run of runs) {
      yield* silenceOf(timeline.add(0, run.start), format);
      const fewest = (): number => run.packets.reduce((sum, packet) => sum + codec.framesIn(packet)[0], 0);
      const ends = run.end !== undefined && timeline.mayLeap(run.end, fewest()) ? run.end : undefined;
      const size = run.trim || ends !== undefined ? run.packets.length : PACKETS_AT_ONCE;
      for (let at = 0; at < run.packets.length; at += size) {
        const decoded = await decoder.decode(run.packets.slice(at, at + size));
        const [start, end] = run.trim?.(decoded.samplesDecoded) ?? [0, decoded.samplesDecoded];
        const time = ends === undefined ? undefined : ends - (end - start);
        yield* silenceOf(timeline.add(end - start, time), format);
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
