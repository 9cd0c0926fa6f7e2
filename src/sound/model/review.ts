// The sounds that a person should look at: doubtful names, and unknown sounds that keep coming back.
import type { Sound } from '../../audio/sound.js';
import { dot, indices, largest, mean, quantile, sum } from '../dsp/statistics.js';
import { BANDS, bandsOf, framesIn, levelsOf } from '../find/onset/bands.js';
import { type Classification, UNKNOWN } from '../name/classification.js';

export interface ReviewedSound {
  /** The id of its SoundEvent. */
  id: string;
  /** Milliseconds since the Unix epoch. */
  time: number;
  sound: Sound;
  classification: Classification;
}

/** Sounds that are alike, and were given the same name. */
export interface ReviewGroup {
  /** The first eight digits of its first sound's id. */
  id: string;
  /** How often such a sound was heard. Only the last few are kept. */
  count: number;
  sounds: ReviewedSound[];
  timbre: Timbre;
}

/** A cheap likeness that needs no model. Groups must be pure, since one answer teaches all; they need not be complete. */
interface Timbre {
  /** The shape of its spectrum, as a unit vector. */
  spectrum: Float32Array;
  /** The frames in which it was loud. */
  frames: number;
}

/** A name with less confidence is doubtful. */
const SURE = 0.7;
/** An unknown sound is worth a question when it has been heard this often. */
const RECURRING = 3;
const ALIKE = { spectrum: 0.9, length: 2.5 };
const MOST = { listed: 10, groups: 100, sounds: 5 };
/** Shares of the highest power: what counts as loud, and the depth of the spectrum that is compared. */
const [LOUD, DEPTH] = [0.1, 1e-3];

function timbreOf(sound: Sound): Timbre {
  const powers = bandsOf(sound);
  const levels = levelsOf(powers);
  const [frames, least] = [indices(framesIn(powers)), LOUD * largest(levels)];
  const loud = frames.filter((frame) => levels[frame] >= least);
  const own = Float32Array.from(indices(BANDS), (band) => {
    const powerAt = (frame: number): number => powers[frame * BANDS + band];
    // A steady sound is its own background, so a tenth of it stays in any case.
    const power = mean(loud.map(powerAt));
    return Math.max(0.1 * power, power - quantile(frames.map(powerAt), 0.1));
  });
  const floor = DEPTH * largest(own) + 1e-20;
  const logs = own.map((power) => Math.log(power + floor));
  const centred = logs.map((value) => value - mean(logs));
  const length = Math.sqrt(dot(centred, centred)) || 1;
  return { spectrum: centred.map((value) => value / length), frames: loud.length };
}

const likeness = (a: Timbre, b: Timbre): number =>
  Math.max(a.frames, b.frames) > ALIKE.length * Math.min(a.frames, b.frames) + 2
    ? 0
    : dot(a.spectrum, b.spectrum);

const labelOf = ({ sounds }: ReviewGroup): string => sounds[0].classification.label;

/** A short queue in bounded memory. */
export class ReviewQueue {
  /** The one that was heard longest ago comes first. */
  #groups: ReviewGroup[] = [];
  readonly #mostBytes: number;

  constructor(mostBytes = 32 * 2 ** 20) {
    this.#mostBytes = mostBytes;
  }

  /** The most frequent first. */
  get groups(): ReviewGroup[] {
    return this.#groups
      .filter((group) => labelOf(group) !== UNKNOWN || group.count >= RECURRING)
      .reverse()
      .sort((a, b) => b.count - a.count)
      .slice(0, MOST.listed);
  }

  add(heard: ReviewedSound): void {
    const { label, confidence } = heard.classification;
    if (label !== UNKNOWN && confidence >= SURE) return;
    const timbre = timbreOf(heard.sound);
    const group = this.#groups
      .filter((group) => labelOf(group) === label && likeness(group.timbre, timbre) >= ALIKE.spectrum)
      .sort((a, b) => likeness(b.timbre, timbre) - likeness(a.timbre, timbre))
      .at(0) ?? { id: heard.id.slice(0, 8), count: 0, sounds: [], timbre };
    group.count++;
    group.sounds = [...group.sounds, heard].slice(-MOST.sounds);
    this.#groups = [...this.#groups.filter((other) => other !== group), group];
    while (this.#groups.length > MOST.groups || (this.#bytes > this.#mostBytes && this.#groups.length > 1)) {
      const listed = this.groups;
      this.#groups.splice(
        Math.max(
          0,
          this.#groups.findIndex((other) => !listed.includes(other)),
        ),
        1,
      );
    }
  }

  soundWithId(id: string): Sound | undefined {
    return this.#groups.flatMap(({ sounds }) => sounds).find((heard) => heard.id === id)?.sound;
  }

  /** Takes out sounds that have been answered. */
  remove(answered: readonly unknown[]): void {
    for (const group of this.#groups)
      group.sounds = group.sounds.filter(({ sound }) => !answered.includes(sound));
    this.#groups = this.#groups.filter(({ sounds }) => sounds.length > 0);
  }

  get #bytes(): number {
    return sum(this.#groups.flatMap(({ sounds }) => sounds.map(({ sound }) => sound.samples.byteLength)));
  }
}
