import { chunkToBlock } from '../../../audio/chunk.js';
import { toMono } from '../../../audio/sound.js';
import type { SoundChunk } from '../../../browser.js';
import { now } from '../../../event/clock.js';

/** A robot's recordings are often quiet, so they are played louder, though by no more than this factor. */
const MAX_GAIN = 10;
const PEAK = 0.7;
/** Microseconds that a sound may take from the page through the room and back. */
const ROUND_TRIP = 300_000;

/** Plays one sound at a time. */
export class Speaker {
  #context: AudioContext | undefined;
  #source: AudioBufferSourceNode | undefined;
  #audible = { from: 0, to: 0 };

  /** Throws if the browser cannot play at the sound's rate. */
  play(audio: SoundChunk): void {
    const { samples, rate } = toMono(chunkToBlock(audio));
    this.#context ??= new AudioContext();
    const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
    const gain = Math.max(1, Math.min(MAX_GAIN, PEAK / peak));
    const buffer = new AudioBuffer({ length: samples.length, sampleRate: rate });
    buffer.getChannelData(0).set(samples.map((sample) => gain * sample));
    this.#source?.stop();
    this.#source = new AudioBufferSourceNode(this.#context, { buffer });
    this.#source.connect(this.#context.destination);
    this.#source.start();
    this.#audible = { from: now(), to: now() + 1e6 * buffer.duration + ROUND_TRIP };
  }

  /** Whether the microphone may have heard the last playback at this time of the page's clock. */
  wasAudible(time: number): boolean {
    return time >= this.#audible.from && time <= this.#audible.to;
  }

  close(): void {
    void this.#context?.close();
  }
}
