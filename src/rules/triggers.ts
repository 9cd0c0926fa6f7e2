// The kinds of condition. Each is told what happens and when, in milliseconds, and has no clock of its own.

import type { Senses } from '../hearing/senses.js';
import type { SoundReport } from '../hearing/sound-reports.js';
import { remember } from '../remember.js';
import { UNKNOWN } from '../sound/name/classification.js';
import { ANY, type Condition, isNamed, matches, sameName, spanText, subjectOf } from './rule.js';

/** Why a condition holds. */
export interface Finding {
  readonly reason: string;
  /** Oldest first. */
  readonly sounds?: readonly SoundReport[];
  readonly absent?: string;
  readonly component?: string;
}

export interface Trigger {
  hear?(sound: SoundReport, now: number): void;
  sense?(senses: Senses, now: number): void;
  /** Told whether it is the rule's time of day. */
  attend?(inTime: boolean, now: number): void;
  /** When it will hold, if nothing else happens. */
  readonly due?: number;
  /** Gives each finding once. Without `canFire`, what is over is dropped, and what lasts keeps waiting. */
  poll(now: number, canFire: boolean): Finding | undefined;
}

/** A frozen recognizer or a stalled microphone may go unnoticed for this long. */
const NOTICE_MS = 10_000;
export const MAX_COUNT = 1000;
const MAX_CAUSES = 100;

/** The sounds of a condition that cannot be named. There are none until every running model has said what it knows. */
export function unknownSounds({ kind, names }: Condition, { models }: Senses): string[] {
  const lists = [...(models?.values() ?? [])];
  if (kind === 'unwell' || lists.length === 0 || lists.includes(undefined)) return [];
  const known = [ANY, UNKNOWN, ...lists.flatMap((labels) => labels ?? [])];
  return names.filter((name) => !known.some((label) => sameName(label, name)));
}

/** A sound, or several strokes within a time. Each source counts alone, since two may hear the same knock. */
class Counted implements Trigger {
  readonly #when: Condition;
  readonly #strokes = new Map<string, { time: number; sound: SoundReport }[]>();
  /** Sounds that have fired the rule by their early name. */
  readonly #spent = new Map<string, true>();
  #found: Finding | undefined;

  constructor(when: Condition) {
    this.#when = when;
  }

  hear(sound: SoundReport): void {
    if (this.#spent.delete(sound.id)) return;
    const { count = 1, within = 0 } = this.#when;
    const own = matches(this.#when, sound) ? Math.min(sound.count, MAX_COUNT) : 0;
    // A final event replaces its early name. Its strokes are taken to be evenly spread.
    const strokes = [
      ...(this.#strokes.get(sound.source) ?? []).filter((stroke) => stroke.sound.id !== sound.id),
      ...Array.from({ length: own }, (_, i) => ({
        time: sound.onset + (i * sound.duration) / sound.count,
        sound,
      })),
    ].sort((a, b) => a.time - b.time);
    const first = strokes.findIndex(({ time }, i) => strokes[i + count - 1]?.time - time <= within);
    if (first < 0) {
      const near = strokes.filter(({ time }) => Math.abs(time - sound.onset) <= within + sound.duration);
      if (own > 0 || this.#strokes.has(sound.source))
        remember(this.#strokes, sound.source, (own > 0 ? near : strokes).slice(-MAX_COUNT));
      return;
    }
    const run = strokes.slice(first, first + count);
    const sounds = [...new Set(run.map((stroke) => stroke.sound))];
    for (const { id, early } of sounds) if (early) remember(this.#spent, id, true);
    this.#strokes.delete(sound.source);
    const span = run[count - 1].time - run[0].time;
    const times = (count > 1 ? ` ${count} times` : '') + (span > 0 ? ` in ${spanText(span)}` : '');
    const level = this.#when.level === undefined ? '' : ` at ${sound.level?.toFixed(0)} dB`;
    this.#found = { reason: sound.label + times + level, sounds };
  }

  poll(_now: number, canFire: boolean): Finding | undefined {
    const found = this.#found;
    this.#found = undefined;
    return canFire ? found : undefined;
  }
}

/** Sounds of one source with only short pauses between them. */
interface Episode {
  /** On the clock of the source. `end` is that of the last sound that has ended. */
  readonly start: number;
  end: number;
  sounds: SoundReport[];
  /** The latest sound while it goes on, and when the episode will have lasted long enough. */
  open?: { id: string; due: number };
  fired: boolean;
}

class Lasting implements Trigger {
  readonly #when: Condition;
  readonly #length: number;
  readonly #episodes = new Map<string, Episode>();
  /** Sounds that have fired the rule, and had not ended when another episode began. */
  readonly #spent = new Map<string, true>();
  #complete: Episode | undefined;
  #models = 0;

  constructor(when: Condition, length: number) {
    this.#when = when;
    this.#length = length;
  }

  get due(): number {
    return Math.min(...[...this.#episodes.values()].map(dueOf));
  }

  hear(sound: SoundReport, now: number): void {
    if (this.#spent.delete(sound.id)) return;
    const last = this.#episodes.get(sound.source);
    if (last?.open?.id === sound.id) last.open = undefined;
    if (!matches(this.#when, sound)) return;
    const episode = last && this.#continues(last, sound) ? last : this.#begin(sound, last);
    episode.sounds = [...episode.sounds.filter(({ id }) => id !== sound.id), sound].slice(-MAX_CAUSES);
    // That no final event has come proves only that it still sounded `endDelay` ago.
    const lacking = episode.start + this.#length - sound.onset;
    const due = now - sound.age + lacking + (lacking > 0 ? (sound.endDelay ?? 0) : 0);
    if (sound.early) episode.open = { id: sound.id, due };
    else episode.end = Math.max(episode.end, sound.onset + sound.duration);
    if (!episode.fired && episode.end - episode.start >= this.#length) this.#complete = episode;
  }

  /** A model that has gone will report no end. One that is only unwell, as an alarm may make it by clipping, will. */
  sense({ models }: Senses): void {
    const running = models?.size ?? 0;
    if (running < this.#models) for (const episode of this.#episodes.values()) episode.open = undefined;
    this.#models = running;
  }

  poll(now: number, canFire: boolean): Finding | undefined {
    const episode = this.#complete ?? [...this.#episodes.values()].find((each) => dueOf(each) <= now);
    this.#complete = undefined;
    if (!episode || !canFire) return undefined;
    episode.fired = true;
    const { sounds } = episode;
    return { reason: `${sounds.at(-1)?.label} for ${spanText(this.#length)}`, sounds };
  }

  /** Once it has fired, a sound that goes on no longer holds it open: its final event may have been lost. */
  #continues({ start, end, sounds, open, fired }: Episode, sound: SoundReport): boolean {
    if (sounds.some(({ id }) => id === sound.id)) return true;
    const gap = this.#when.gap ?? this.#length / 5;
    const pause = open && !fired ? sound.onset - start - this.#length : sound.onset - end;
    return sound.onset >= start && pause <= gap;
  }

  #begin({ source, onset }: SoundReport, last: Episode | undefined): Episode {
    if (last?.fired && last.open) remember(this.#spent, last.open.id, true);
    const episode = { start: onset, end: onset, sounds: [], fired: false };
    remember(this.#episodes, source, episode);
    return episode;
  }
}

const dueOf = ({ fired, open }: Episode): number => (open && !fired ? open.due : Infinity);

/** Counts only the time in which the sound would have been heard. It fires once, until the sound is back. */
class Absent implements Trigger {
  readonly #when: Condition;
  readonly #length: number;
  #listened = 0;
  /** Since when it has been listening, unless it is not. */
  #since: number | undefined;
  #deaf = true;
  #inTime = true;
  #fired = false;
  /** Sounds that go on. */
  readonly #open = new Map<string, string>();

  constructor(when: Condition, length: number) {
    this.#when = when;
    this.#length = length;
  }

  get due(): number {
    if (this.#fired || this.#since === undefined) return Infinity;
    return this.#since + this.#length + NOTICE_MS - this.#listened;
  }

  hear(sound: SoundReport, now: number): void {
    const isOurs = matches(this.#when, sound);
    if (!isOurs && this.#open.get(sound.source) !== sound.id) return;
    if (sound.early) remember(this.#open, sound.source, sound.id);
    else this.#open.delete(sound.source);
    this.#restart(now);
  }

  sense(senses: Senses, now: number): void {
    const deaf = Boolean(senses.deaf) || unknownSounds(this.#when, senses).length > 0;
    if (deaf === this.#deaf) return;
    this.#deaf = deaf;
    if (deaf) this.#open.clear();
    if (this.#since !== undefined)
      this.#listened = Math.max(0, this.#listened + now - this.#since - NOTICE_MS);
    this.#listen(now);
  }

  attend(inTime: boolean, now: number): void {
    if (inTime === this.#inTime) return;
    this.#inTime = inTime;
    this.#restart(now);
  }

  poll(now: number, canFire: boolean): Finding | undefined {
    if (!canFire || now < this.due) return undefined;
    this.#fired = true;
    const reason = `${subjectOf(this.#when)} for ${spanText(this.#length)}`;
    return { reason, absent: this.#when.names.join(', ') };
  }

  #restart(now: number): void {
    [this.#listened, this.#fired] = [0, false];
    this.#listen(now);
  }

  #listen(now: number): void {
    this.#since = this.#inTime && !this.#deaf && this.#open.size === 0 ? now : undefined;
  }
}

/** Fires once for each component, until that is well again. */
class Unwell implements Trigger {
  readonly #when: Condition;
  #unwell = new Map<string, { problem: string; due: number }>();

  constructor(when: Condition) {
    this.#when = when;
  }

  get due(): number {
    return Math.min(...Array.from(this.#unwell.values(), ({ due }) => due));
  }

  sense({ components }: Senses, now: number): void {
    const unwell = components.filter(({ name, ok }) => !ok && isNamed(this.#when, name));
    const dueFor = (name: string): number => this.#unwell.get(name)?.due ?? now + (this.#when.for ?? 0);
    this.#unwell = new Map(unwell.map(({ name, problem }) => [name, { problem, due: dueFor(name) }]));
  }

  poll(now: number, canFire: boolean): Finding | undefined {
    const [component, state] = [...this.#unwell].find(([, { due }]) => due <= now) ?? [];
    if (!state || !canFire) return undefined;
    state.due = Infinity;
    return { reason: `${component} is unwell: ${state.problem}`, component };
  }
}

export function triggerFor(when: Condition): Trigger {
  if (when.kind === 'unwell') return new Unwell(when);
  if (when.for === undefined) return new Counted(when);
  return when.kind === 'absent' ? new Absent(when, when.for) : new Lasting(when, when.for);
}
