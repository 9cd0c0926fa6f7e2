// Mixes a new scene every time, so that the network never hears the same thing twice.
import { groupBy } from '../../../group-by.js';
import type { Random } from '../../dsp/random.js';
import { frameAt } from '../../find/onset/bands.js';
import { type Codes, FALSE_ALARM, type Material, type Sample } from '../../find/onset/material.js';
import { FIRST_CLASS, NOTHING, OTHER } from '../../find/onset/network/layers.js';
import type { Placed } from '../../find/onset/network/loss.js';
import { Backgrounds } from './backgrounds.js';
import { addTo, fromDecibels, narrowBand, reverberate } from './effects.js';
import { blended, repeated, type Take, varied } from './takes.js';

export interface MixedScene {
  powers: Float32Array;
  sounds: Placed[];
}

/** A take at a frame of a scene. */
interface Entry extends Take {
  kind: number;
  frame: number;
  decibels: number;
}

/** Decibels over the background, the longest silence in seconds, and how often sounds overlap or crowd. */
const QUIET = { levels: [2, 28], silence: 2, overlapping: 0.35, close: 0.4, strange: 0.07 };
const BUSY = { levels: [4, 14], silence: 4, overlapping: 0.1, close: 0.15, strange: 0 };
const BUSY_SHARE = 0.62;
const LESSON_SHARE = 0.25;
/** Two sounds of one class that are closer than this are one. */
const APART = frameAt(0.5);

const kindOf = ({ label }: Sample): number => (label === FALSE_ALARM ? NOTHING : FIRST_CLASS + label);

export class Mixer {
  readonly #byLabel: Map<number, Sample[]>;
  readonly #classes: Sample[][];
  readonly #backgrounds: Backgrounds;
  readonly #lessons: Sample[];

  /** `lessons` are samples that are played far more often than the others. */
  constructor({ samples, noises }: Material, generated: Codes[], lessons: Sample[] = []) {
    this.#byLabel = groupBy(samples, ({ label }) => label);
    // False alarms are played as often as one class.
    this.#classes = [...this.#byLabel.values()];
    this.#backgrounds = new Backgrounds(noises, generated);
    this.#lessons = lessons;
  }

  scene(hops: number, random: Random): MixedScene {
    const frames = 2 * hops;
    const busy = random.next() < BUSY_SHARE;
    const powers = busy ? this.#backgrounds.busy(frames, random) : this.#backgrounds.quiet(frames, random);
    const entries = busy && random.next() < 0.1 ? [] : this.#entries(frames, busy ? BUSY : QUIET, random);
    const foreground = new Float32Array(powers.length);
    for (const entry of entries) addTo(foreground, entry.powers, entry.frame, fromDecibels(entry.decibels));
    if (random.next() < (busy ? 0.3 : 0.55)) reverberate(foreground, random);
    // A studio, or digital silence.
    addTo(powers, foreground, 0, !busy && random.next() < 0.15 ? fromDecibels(random.between(10, 50)) : 1);
    if (random.next() < 0.12) narrowBand(powers, random);
    const sounds = entries
      .filter(({ kind }) => kind !== NOTHING)
      .map(({ kind, frame, frames }) => ({ kind, onset: frame / 2, offset: (frame + frames) / 2 }));
    return { powers, sounds };
  }

  #entries(frames: number, setting: typeof QUIET, random: Random): Entry[] {
    const level = random.between(setting.levels[0], setting.levels[1]);
    const entries: Entry[] = [];
    if (random.next() < 0.08) {
      const sample = this.#sample(random);
      const take = repeated(varied(sample, random), frameAt(random.between(5, 20)), random);
      entries.push({ ...take, kind: kindOf(sample), frame: random.below(frames / 3), decibels: level - 3 });
    }
    for (let frame = frameAt(random.between(0, setting.silence)), free = 0; frame < frames; ) {
      const sample = random.next() < setting.strange ? undefined : this.#sample(random);
      const kind = sample ? kindOf(sample) : OTHER;
      if (entries.some((other) => other.kind === kind && other.frame + other.frames + APART > frame)) {
        frame += frameAt(0.1);
        continue;
      }
      const take = sample ? this.#take(sample, random) : this.#backgrounds.scrap(random);
      entries.push({ ...take, kind, frame, decibels: level + random.between(-3, 3) });
      const overlaps = frame >= free && take.frames > 12 && random.next() < setting.overlapping;
      const pause =
        random.next() < setting.close ? random.between(0.1, 0.5) : random.between(0.5, setting.silence);
      free = Math.max(free, frame + take.frames);
      frame = overlaps ? frame + Math.round(random.between(8, 0.85 * take.frames)) : free + frameAt(pause);
    }
    return entries;
  }

  #sample(random: Random): Sample {
    const lessons = this.#lessons;
    const share = lessons.length && random.next() / LESSON_SHARE;
    return lessons[Math.floor(share * lessons.length)] ?? random.pick(random.pick(this.#classes));
  }

  #take(sample: Sample, random: Random): Take {
    const take = varied(sample, random);
    if (random.next() > 0.25) return take;
    return blended(take, varied(random.pick(this.#byLabel.get(sample.label) ?? [sample]), random), random);
  }
}
