// Synthetic household sounds. No two of a kind are alike: pitch, pace and length vary.
import type { Random } from '../dsp/random.js';

/** A sound's value `time` seconds after it began. It is asked for each sample in turn. */
type Wave = (time: number) => number;

export interface Voice {
  seconds: number;
  wave: Wave;
}

const sine = (cycles: number): number => Math.sin(2 * Math.PI * cycles);

/** Partials that are struck together and die away, the higher ones sooner. `decay` is in seconds. */
function struck(pitch: number, ratios: readonly number[], decay: number): Wave {
  return (time) =>
    ratios.reduce(
      (sum, ratio) => sum + (sine(pitch * ratio * time) * Math.exp((-time * ratio ** 0.5) / decay)) / ratio,
      0,
    );
}

/** 1 from 0 to `length`, with edges of 10 ms. */
const held = (time: number, length: number): number =>
  Math.max(0, Math.min(1, time / 0.01, (length - time) / 0.01));

/** `count` of `wave`, one each `period`, and `tail` seconds for the last. */
function repeated(wave: Wave, count: number, period: number, tail: number): Voice {
  const last = (count - 1) * period;
  return { seconds: last + tail, wave: (time) => wave(time < last ? time % period : time - last) };
}

export const VOICES: Readonly<Record<string, (random: Random) => Voice>> = {
  alarm(random) {
    const [pitch, length] = [random.between(2600, 3300), random.between(0.08, 0.13)];
    const beep: Wave = (time) => held(time, length) * (sine(pitch * time) + 0.2 * sine(2 * pitch * time));
    return repeated(beep, 3 + random.below(2), 2 * length, length);
  },
  clap(random) {
    const decay = random.between(0.012, 0.025);
    return repeated(
      (time) => random.normal() * Math.exp(-time / decay),
      2 + random.below(3),
      random.between(0.17, 0.26),
      0.15,
    );
  },
  doorbell(random) {
    const [pitch, pause] = [random.between(600, 800), random.between(0.3, 0.42)];
    const [ding, dong] = [pitch, 0.8 * pitch].map((note) => struck(note, [1, 2.01, 2.76], 0.22));
    return { seconds: pause + 0.8, wave: (time) => ding(time) + (time < pause ? 0 : dong(time - pause)) };
  },
  glass(random) {
    const ratios = [1, random.between(1.5, 1.7), random.between(2.3, 2.6), random.between(3.2, 3.5)];
    const decay = random.between(0.08, 0.16);
    return { seconds: 5 * decay, wave: struck(random.between(1900, 2900), ratios, decay) };
  },
  knock(random) {
    const wood = struck(random.between(140, 220), [1, 2.3, 3.9, 6.2], random.between(0.025, 0.04));
    return repeated(wood, 2 + random.below(3), random.between(0.15, 0.22), 0.15);
  },
  whistle(random) {
    const [pitch, rise, seconds] = [
      random.between(1000, 1400),
      random.between(400, 900),
      random.between(0.45, 0.8),
    ];
    const cycles: Wave = (time) => pitch * time + (rise * time ** 2) / (2 * seconds) + 0.6 * sine(6 * time);
    return { seconds, wave: (time) => held(time, seconds) * (sine(cycles(time)) + 0.03 * random.normal()) };
  },
};
