// Synthetic things that go on in a room: music, talk and motors. No two calls give the same.
import { Random } from '../dsp/random.js';
import { indices } from '../dsp/statistics.js';

export type Background = (seconds: number, rate: number, random: Random) => Float32Array;

const TAU = 2 * Math.PI;
const logBetween = (low: number, high: number, random: Random): number => low * (high / low) ** random.next();

/** A two-pole filter with a gain of about 1 at its centre. Frequencies are in cycles a sample. */
class Resonator {
  #feedback = 0;
  #damping = 0;
  #gain = 0;
  #last = 0;
  #before = 0;

  tune(centre: number, width: number): this {
    const radius = Math.exp(-Math.PI * width);
    const angle = TAU * Math.min(0.48, centre);
    this.#feedback = 2 * radius * Math.cos(angle);
    this.#damping = radius * radius;
    this.#gain = (1 - this.#damping) * Math.sin(angle);
    return this;
  }

  next(input: number): number {
    const output = this.#gain * input + this.#feedback * this.#last - this.#damping * this.#before + 1e-20;
    this.#before = this.#last;
    this.#last = output;
    return output;
  }
}

/** In samples. A partial swells, decays while it is held, and then fades. */
interface Envelope {
  start: number;
  attack: number;
  decay: number;
  held: number;
  release: number;
}

function addPartial(track: Float32Array, frequency: number, size: number, envelope: Envelope): void {
  if (frequency >= 0.48) return;
  const { start, attack, decay, held, release } = envelope;
  const end = Math.min(track.length, start + Math.min(6 * decay, held + 5 * release));
  const [turn, decaying, fading] = [
    2 * Math.cos(TAU * frequency),
    Math.exp(-1 / decay),
    Math.exp(-1 / release),
  ];
  let [now, before, level] = [0, -Math.sin(TAU * frequency), size];
  for (let at = Math.floor(start), age = 0; at < end; at++, age++) {
    track[at] += now * level * (age < attack ? age / attack : 1);
    const next = turn * now - before;
    before = now;
    now = next;
    level *= age < held ? decaying : fading;
  }
}

function addBurst(
  track: Float32Array,
  start: number,
  decay: number,
  size: number,
  filter: Resonator,
  random: Random,
): void {
  const fading = Math.exp(-1 / decay);
  for (let at = Math.floor(start), level = size; at < Math.min(track.length, start + 6 * decay); at++) {
    track[at] += level * filter.next(random.next() - 0.5);
    level *= fading;
  }
}

const SCALE = [0, 2, 4, 5, 7, 9, 11];

function addInstrument(track: Float32Array, rate: number, beat: number, key: number, random: Random): void {
  const plucked = random.next() < 0.65;
  const [slope, evens] = [random.between(0.5, 2.2), random.between(0.2, 1)];
  const stretch = random.next() < 0.15 ? random.between(1.05, 1.5) : 1;
  const partials = indices(3 + random.below(10)).map((index) => ({
    ratio: (index + 1) ** stretch,
    size: (index + 1) ** -slope * (index % 2 ? evens : 1) * random.between(0.3, 1),
  }));
  const attack = rate * (plucked ? logBetween(0.001, 0.01, random) : logBetween(0.01, 0.15, random));
  const decay = rate * (plucked ? logBetween(0.08, 1, random) : 20);
  const [release, legato] = [rate * logBetween(0.015, 0.2, random), random.between(0.4, 1.1)];
  const [loudness, voices] = [logBetween(0.25, 1, random), random.pick([1, 1, 1, 2, 3])];
  const [lowest, unit] = [key * 2 ** random.below(5), beat * random.pick([0.5, 0.5, 1, 1, 2])];
  const rests = random.between(0, 0.4);
  for (let start = 0, degree = 0; start < track.length; ) {
    const length = unit * random.pick([1, 1, 1, 2, 2, 3, 4]);
    degree = Math.abs(degree + random.below(7) - 3) % 12;
    const force = random.next() < rests ? 0 : loudness * logBetween(0.35, 1, random);
    for (let voice = 0; voice < voices && force > 0; voice++) {
      const step = degree + 2 * voice;
      const pitch = (lowest * 2 ** (Math.floor(step / 7) + SCALE[step % 7] / 12)) / rate;
      for (const { ratio, size } of partials) {
        const envelope = { start, attack, decay: decay / Math.sqrt(ratio), held: legato * length, release };
        addPartial(track, pitch * ratio, force * size, envelope);
      }
    }
    start += length;
  }
}

function addDrum(track: Float32Array, rate: number, beat: number, random: Random): void {
  const centre = logBetween(60, 7000, random) / rate;
  const filter = new Resonator().tune(centre, centre * random.between(0.3, 1.5));
  const [decay, loudness] = [rate * logBetween(0.015, 0.12, random), logBetween(0.3, 2, random)];
  const density = random.between(0.15, 0.8);
  const pattern = indices(8).map(() => (random.next() < density ? random.between(0.4, 1) : 0));
  for (let step = 0; (step * beat) / 2 < track.length; step++) {
    const [start, force] = [(step * beat) / 2, loudness * (random.next() < 0.06 ? 1 : pattern[step % 8])];
    if (force === 0) continue;
    addBurst(track, start, decay, 3 * force, filter, random);
    if (centre * rate < 300)
      addPartial(track, centre, force, { start, attack: 8, decay, held: beat, release: decay });
  }
}

export const music: Background = (seconds, rate, random) => {
  const track = new Float32Array(Math.round(seconds * rate));
  const [beat, key] = [(rate * 60) / random.between(65, 170), 45 * 2 ** random.next()];
  for (let count = 1 + random.below(4); count > 0; count--) addInstrument(track, rate, beat, key, random);
  for (let count = random.pick([0, 0, 2, 3, 4]); count > 0; count--) addDrum(track, rate, beat, random);
  return track;
};

/** Syllables: perhaps a consonant, then a vowel that glides from the last one. */
export const talk: Background = (seconds, rate, random) => {
  const track = new Float32Array(Math.round(seconds * rate));
  const [voice, tract, tempo] = [
    logBetween(85, 260, random),
    random.between(0.9, 1.2),
    random.between(0.7, 1.3),
  ];
  const [breath, softness] = [logBetween(0.005, 0.06, random), random.between(0.3, 0.9)];
  const filters = indices(4).map(() => new Resonator());
  const formants = [500, 1500, 2500, 3600];
  let [pitch, phase, pulse, level] = [voice, 0, 0, 0];
  for (let at = 0; at < track.length; ) {
    const force = random.next() < 0.12 ? 0 : logBetween(0.35, 1, random);
    if (force > 0 && random.next() < 0.5) {
      const [centre, length] = [logBetween(1500, 7000, random) / rate, rate * random.between(0.03, 0.11)];
      const hiss = new Resonator().tune(centre, centre / 2);
      addBurst(
        track,
        at,
        length / random.pick([1.5, 6]),
        force * logBetween(0.02, 0.15, random),
        hiss,
        random,
      );
      at += Math.round(length);
      level = 0;
    }
    const targets = [random.between(280, 800), random.between(850, 2300), random.between(2300, 3000), 3600];
    const note = voice * 2 ** random.between(-0.3, 0.4);
    const length = Math.round(rate * tempo * random.between(0.08, 0.26) * (force > 0 ? 1 : 2));
    for (let age = 0; age < length && at < track.length; age++, at++) {
      if (age % 64 === 0) {
        pitch += (note * random.between(0.9, 1.1) - pitch) * (700 / rate);
        for (const [i, filter] of filters.entries()) {
          formants[i] += (tract * targets[i] - formants[i]) * (1600 / rate);
          filter.tune(formants[i] / rate, (70 + 45 * i) / rate);
        }
      }
      level += ((age < 0.75 * length ? force : 0) - level) * (60 / rate);
      phase += pitch / rate;
      pulse = softness * pulse + Math.floor(phase);
      phase %= 1;
      const source = level * (pulse + breath * (random.next() - 0.5));
      track[at] +=
        filters[0].next(source) -
        0.7 * filters[1].next(source) +
        0.4 * filters[2].next(source) -
        0.2 * filters[3].next(source);
    }
  }
  return track;
};

/** Servos that start, whine up and down, rattle and stop. */
export const motors: Background = (seconds, rate, random) => {
  const track = new Float32Array(Math.round(seconds * rate));
  for (let servos = 1 + random.below(4); servos > 0; servos--) {
    const [top, rattle] = [logBetween(150, 1500, random) / rate, logBetween(0.1, 8, random)];
    const centre = logBetween(500, 5000, random) / rate;
    const housing = new Resonator().tune(centre, centre * logBetween(0.1, 2, random));
    let phase = 0;
    for (let start = -random.below(rate); start < track.length; ) {
      const [length, force] = [Math.round(rate * logBetween(0.25, 2.5, random)), logBetween(0.4, 1, random)];
      for (let at = Math.max(0, start); at < Math.min(track.length, start + length); at++) {
        const progress = (at - start) / length;
        const speed = Math.min(1, 6 * progress * (1 - progress));
        phase = (phase + top * force * speed) % 1;
        track[at] +=
          (force * speed * housing.next(phase - 0.5 + rattle * (random.next() - 0.5))) / (1 + rattle);
      }
      start += length + Math.round(rate * logBetween(0.02, 0.8, random));
    }
  }
  return track;
};

/** The background with this number: mostly music, which varies most, and else talk or motors. */
export function syntheticBackground(
  number: number,
  seconds: number,
  rate: number,
  seed: number,
): Float32Array {
  const synthesize = [music, talk, music, motors, music][number % 5];
  return synthesize(seconds, rate, new Random(Math.imul(number + 1, 0x85ebca6b) ^ seed));
}
