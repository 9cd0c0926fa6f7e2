// What the sounds of a scene are heard against.
import type { Random } from '../../dsp/random.js';
import { indices } from '../../dsp/statistics.js';
import { BANDS, bandsOf, FRAME, frameAt, framesIn, RATE } from '../../find/onset/bands.js';
import { type Codes, codesOf } from '../../find/onset/material.js';
import { syntheticBackground } from '../../synthetic/backgrounds.js';
import { addTo, colouring, flicker, fromDecibels, played, powerOf, reverberate, swell } from './effects.js';
import { normalised, type Take } from './takes.js';

const PIECE_SECONDS = 8;
/** The user's own recordings are used this often; synthetic ones keep the model general. */
const OWN_SHARE = 0.65;

/** The synthetic background with this number. */
export function generatedBackground(number: number, seed: number): Codes {
  const samples = syntheticBackground(number, PIECE_SECONDS, RATE, seed);
  return codesOf(bandsOf({ samples, rate: RATE }));
}

function excerpt(codes: Codes, frames: number, random: Random): Float32Array {
  const [from, pace, pitch] = [random.below(framesIn(codes)), random.around(0.3), random.around(0.4)];
  return played(codes, frames, { from, pace, pitch, gains: colouring(6, 1, random) }, random);
}

/** Anything from hiss to rumble, with a mean power of 1. */
function steadyNoise(frames: number, random: Random): Float32Array {
  const slope = random.between(-0.7, 0.15);
  const gains = colouring(5, random.between(0, 2), random).map(
    (gain, band) => gain * fromDecibels(slope * band),
  );
  const scale = 1 / powerOf(gains);
  const powers = flicker(frames, random).slice();
  for (let at = 0; at < powers.length; at++) powers[at] *= scale * gains[at % BANDS];
  return powers;
}

export class Backgrounds {
  readonly #own: Codes[];
  readonly #generated: Codes[];

  constructor(own: Codes[], generated: Codes[]) {
    // A long recording has more to teach, but the short ones may be of other things.
    this.#own = own.flatMap((codes) => indices(Math.ceil((framesIn(codes) * FRAME) ** 0.4)).map(() => codes));
    this.#generated = generated;
  }

  /** Steady noise with a power of 1. */
  quiet(frames: number, random: Random): Float32Array {
    return steadyNoise(frames, random);
  }

  /** Talk, music or machines with a mean power of about 1, over faint noise. */
  busy(frames: number, random: Random): Float32Array {
    const track = new Float32Array(frames * BANDS);
    addTo(track, steadyNoise(frames, random), 0, fromDecibels(random.between(-35, -6)));
    for (const decibels of random.next() < 0.2 ? [0, random.between(-12, 0)] : [0]) {
      const powers = this.#source(frames, random);
      // A word or a beat that stands out is what raises false alarms.
      if (random.next() < 0.5) swell(powers, random.between(2, 9), random);
      if (random.next() < 0.2) reverberate(powers, random);
      addTo(track, powers, 0, fromDecibels(decibels) / powerOf(powers));
    }
    return track;
  }

  /** A sound of no class: a scrap of a synthetic background. */
  scrap(random: Random): Take {
    const frames = frameAt(random.between(0.15, 1.2));
    const powers = excerpt(random.pick(this.#generated), frames, random);
    const decay = Math.exp(-random.between(0, 7) / powers.length);
    for (let at = 0, gain = 1; at < powers.length; at++, gain *= decay) powers[at] *= gain;
    return normalised(powers, frames);
  }

  /** One recording, or several in turn: talkers take turns and pause, and a robot goes from one motion to the next. */
  #source(frames: number, random: Random): Float32Array {
    const pool = this.#own.length > 0 && random.next() < OWN_SHARE ? this.#own : this.#generated;
    const first = random.pick(pool);
    if (random.next() < 0.35) return excerpt(first, frames, random);
    // Neighbours in a folder tend to be of one kind.
    const near = (): Codes =>
      pool[(pool.indexOf(first) + 3 * pool.length + random.below(9) - 3) % pool.length];
    const track = new Float32Array(frames * BANDS);
    const [longest, spread] = [random.between(2, 8), random.between(0, 7)];
    for (let frame = 0; frame < frames; ) {
      const length = frameAt(random.between(longest / 2, longest));
      const piece = random.next() < 0.06 ? steadyNoise(length, random) : excerpt(near(), length, random);
      addTo(track, piece, frame, fromDecibels(random.between(-spread, spread)) / powerOf(piece));
      frame += length + (random.next() < 0.15 ? frameAt(random.between(0.2, 2)) : 0);
    }
    return track;
  }
}
