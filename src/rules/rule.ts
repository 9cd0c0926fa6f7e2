// What a rules file says, once it is read. Lengths of time are milliseconds.
import { isWithin } from '../event/scope.js';
import type { SoundReport } from '../hearing/sound-reports.js';
import { labelKey } from '../sound/labels.js';
import type { Action } from './actions.js';

/** In place of a name: every sound, or every component. */
export const ANY = 'any';

export interface Condition {
  readonly kind: 'sound' | 'absent' | 'unwell';
  /** Labels, or the names of components. */
  readonly names: readonly string[];
  readonly for?: number;
  /** The longest pause that does not interrupt a lasting sound. */
  readonly gap?: number;
  readonly count?: number;
  readonly within?: number;
  /** The least of each. */
  readonly level?: number;
  readonly confidence?: number;
  readonly source?: readonly string[];
  /** Degrees, counter-clockwise from the first to the second. */
  readonly direction?: readonly [number, number];
  /** Minutes of the local day, from the first up to the second. */
  readonly time?: readonly [number, number];
}

export interface Rule {
  readonly name: string;
  readonly when: Condition;
  readonly cooldown: number;
  readonly actions: readonly Action[];
}

export const sameName = (a: string, b: string): boolean => labelKey(a) === labelKey(b);

export const isNamed = ({ names }: Condition, name: string): boolean =>
  names.some((wanted) => wanted === ANY || sameName(wanted, name));

/** How far `value` lies after `from` on a circle. */
const after = (value: number, from: number, circle: number): number =>
  (((value - from) % circle) + circle) % circle;

/** A sound that lacks a figure does not meet a condition on it. */
export function matches(when: Condition, sound: SoundReport): boolean {
  const { level, confidence, source, direction } = when;
  const atLeast = (value: number | undefined, least: number | undefined): boolean =>
    least === undefined || (value !== undefined && value >= least);
  const isWithinArc = ([from, to]: readonly [number, number]): boolean =>
    sound.azimuth !== undefined && after(sound.azimuth, from, 360) <= (after(to, from, 360) || 360);
  return (
    isNamed(when, sound.label) &&
    atLeast(sound.level, level) &&
    atLeast(sound.confidence, confidence) &&
    (!source || source.some((scope) => isWithin(sound.source, scope))) &&
    (!direction || isWithinArc(direction))
  );
}

export function isInTime({ time }: Condition, epochMilliseconds: number): boolean {
  if (!time) return true;
  const date = new Date(epochMilliseconds);
  const minute = 60 * date.getHours() + date.getMinutes();
  return after(minute, time[0], 1440) < (after(time[1], time[0], 1440) || 1440);
}

const UNITS = Object.entries({ d: 86_400_000, h: 3_600_000, min: 60_000 });

/** In the largest unit that gives at least 2, as in "90 s" and "2.5 h". */
export function spanText(milliseconds: number): string {
  const [unit, size] = UNITS.find(([, size]) => milliseconds >= 2 * size || milliseconds === size) ?? [
    's',
    1000,
  ];
  return `${Number((milliseconds / size).toFixed(2))} ${unit}`;
}

/** Such as "dog or cat", "any sound" or, with `absent`, "no sound". */
export function subjectOf({ kind, names }: Condition): string {
  if (names.includes(ANY)) return { sound: 'any sound', absent: 'no sound', unwell: 'any component' }[kind];
  return `${kind === 'absent' ? 'no ' : ''}${names.join(' or ')}`;
}

/** The rule as it was understood, for people. */
export function describe({ when, cooldown }: Rule): string {
  const clock = (minutes: number): string => new Date(minutes * 60_000).toISOString().slice(11, 16);
  const what = [
    subjectOf(when),
    when.kind === 'unwell' && 'is unwell',
    when.for && `for ${spanText(when.for)}`,
    when.within && `${when.count} times within ${spanText(when.within)}`,
  ];
  const details = [
    when.gap && `with pauses of up to ${spanText(when.gap)}`,
    when.level !== undefined && `at ${when.level} dB or louder`,
    when.confidence && `at least ${Math.round(100 * when.confidence)}% sure`,
    when.source && `on ${when.source.join(' or ')}`,
    when.direction && `from ${when.direction.join('° to ')}°`,
    when.time && `between ${when.time.map(clock).join(' and ')}`,
    cooldown && `at most once in ${spanText(cooldown)}`,
  ];
  return [what.filter(Boolean).join(' '), ...details].filter(Boolean).join(', ');
}
