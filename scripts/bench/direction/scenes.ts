// Scenes in simulated rooms, with the true directions of their sources.
import type { AudioBlock } from '../../../src/audio/sound.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { dot } from '../../../src/sound/dsp/statistics.js';
import type { MicrophoneArray } from '../../../src/sound/locate/array.js';
import { apart, type Direction, wrapped } from '../../../src/sound/locate/geometry.js';
import { type Layout, layoutOf } from '../../../src/sound/locate/layout.js';
import { mixed, placed } from '../../../src/sound/synthetic/placing.js';
import { convolved, RATE, type Room, randomRoom, responsesTo } from './room.js';

export interface Scene {
  audio: AudioBlock;
  azimuths: number[];
}

/** The RMS of a source. */
const LEVEL = 0.03;
/** Degrees between any two sources. */
const MIN_SEPARATION = 35;
export const CIRCLING_SPEED = 30;

export function atLevel(samples: Float32Array, decibels = 0): Float32Array {
  const gain = (LEVEL * 10 ** (decibels / 20)) / Math.sqrt(dot(samples, samples) / samples.length);
  return samples.map((sample) => gain * sample);
}

export function delayed(samples: Float32Array, onset: number, seconds: number): Float32Array {
  const result = new Float32Array(Math.round(seconds * RATE));
  const start = Math.round(onset * RATE);
  result.set(samples.subarray(0, result.length - start), start);
  return result;
}

/** One array in one room. */
export class Stage {
  readonly random: Random;
  readonly #layout: Layout;
  readonly #room: Room;
  readonly #taken: number[] = [];

  /** `talks` are recordings of speech at the rooms' rate. */
  constructor(
    array: MicrophoneArray,
    readonly talks: readonly Float32Array[],
    seed: number,
  ) {
    this.random = new Random(seed);
    this.#layout = layoutOf(array);
    this.#room = randomRoom(this.#layout.microphones, this.random, array.head);
  }

  /** Talkers who all begin after half a second. */
  talkers(count: number, seconds = 4.5): Scene {
    const sources = this.random
      .shuffled(this.talks)
      .slice(0, count)
      .map((talk) => this.#heard(delayed(this.#excerpt(talk, seconds - 1), 0.5, seconds)));
    return this.#scene(seconds, sources);
  }

  /** One second from the middle of talk or of steady noise. */
  loudClip(kind: 'talk' | 'noise'): Scene {
    const { audio, azimuths } = this.#scene(1.5, [
      this.#heard(kind === 'talk' ? this.#excerpt(this.#anyTalk(), 1.5) : this.#hiss(1.5)),
    ]);
    return { audio: { ...audio, samples: audio.samples.subarray(0.5 * RATE * audio.channels) }, azimuths };
  }

  /** A loud fan nearby, which is no source. */
  fan(seconds: number): Scene {
    return { ...this.#scene(seconds, [this.#heard(this.#hiss(seconds), 1)]), azimuths: [] };
  }

  sound(sound: Float32Array, onset: number): Scene {
    const seconds = onset + sound.length / RATE + 0.5;
    return this.#scene(seconds, [this.#heard(delayed(atLevel(sound), onset, seconds))]);
  }

  /** A sound at `onset`, `decibels` above a talker elsewhere. The first azimuth is the sound's. */
  soundInTalk(sound: Float32Array, onset: number, decibels: number): Scene {
    const seconds = onset + sound.length / RATE + 0.2;
    const first = this.#heard(delayed(atLevel(sound, decibels), onset, seconds));
    return this.#scene(seconds, [first, this.#heard(this.#excerpt(this.#anyTalk(), seconds))]);
  }

  /** A source that goes round from the azimuth 0. Its echo stays that of the place where it began. */
  circling(kind: 'talk' | 'noise', seconds: number): Scene {
    const longest = this.talks.filter((talk) => talk.length >= 10 * RATE);
    const samples =
      kind === 'talk'
        ? this.#excerpt(longest[this.random.below(longest.length)], seconds)
        : this.#hiss(seconds);
    const direct = placed({ samples, rate: RATE }, this.#room.microphones, (time) => ({
      azimuth: CIRCLING_SPEED * time,
      elevation: 15,
    }));
    return this.#scene(seconds, [
      direct,
      convolved(samples, responsesTo(this.#room, { azimuth: 0 }, 1, this.random, true)),
    ]);
  }

  #anyTalk(): Float32Array {
    return this.talks[this.random.below(this.talks.length)];
  }

  #excerpt(talk: Float32Array, seconds: number): Float32Array {
    const start = this.random.below(talk.length);
    return atLevel(
      new Float32Array(Math.round(seconds * RATE)).map((_, i) => talk[(start + i) % talk.length]),
    );
  }

  #hiss(seconds: number, decibels = 0): Float32Array {
    let rumble = 0;
    const samples = new Float32Array(Math.round(seconds * RATE)).map(() => {
      const white = this.random.between(-1, 1);
      rumble += 0.1 * (white - rumble);
      return 6 * rumble + white;
    });
    return atLevel(samples, decibels);
  }

  /** A line is blind towards its ends and takes height for azimuth, so its sources are ahead and nearly level. */
  #freeDirection(): Direction {
    const isLine = this.#layout.shape === 'line';
    const azimuth = isLine ? this.random.between(-70, 70) : wrapped(this.random.between(0, 360));
    if (this.#taken.some((other) => apart(other, azimuth) < MIN_SEPARATION)) return this.#freeDirection();
    this.#taken.push(azimuth);
    return { azimuth, elevation: this.random.between(0, isLine ? 10 : 35) };
  }

  #heard(samples: Float32Array, distance = this.random.between(1, 2.5)): Float32Array[] {
    return convolved(samples, responsesTo(this.#room, this.#freeDirection(), distance, this.random));
  }

  /** Adds a distant fan 10 to 30 dB down, and the microphones' own noise. */
  #scene(seconds: number, sources: readonly Float32Array[][]): Scene {
    const { random } = this;
    const fan = responsesTo(this.#room, { azimuth: random.between(0, 360), elevation: 20 }, 2, random);
    const background = convolved(this.#hiss(seconds, random.between(-30, -10)), fan);
    const own = background.map((signal) => signal.map(() => 0.02 * LEVEL * random.between(-1, 1)));
    return { audio: mixed(RATE, ...sources, background, own), azimuths: this.#taken };
  }
}
