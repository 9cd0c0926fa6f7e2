import type { EventKey } from '../event/event-id.js';
import type { Senses } from '../hearing/senses.js';
import type { SoundReport } from '../hearing/sound-reports.js';
import type { AlertFields } from '../payload/generated/messages.js';
import { isInTime, type Rule } from './rule.js';
import { type Finding, type Trigger, triggerFor } from './triggers.js';

export interface Firing {
  readonly rule: Rule;
  readonly alert: AlertFields;
  readonly causes: readonly EventKey[];
}

export interface RuleState {
  readonly rule: Rule;
  readonly trigger: Trigger;
  fired: number;
  last?: { now: number; time: string };
}

const MINUTE = 60_000;

export const cooledAt = ({ rule, last }: RuleState): number => (last ? last.now + rule.cooldown : -Infinity);

/** Decides when rules fire, live and on a recording alike. It is told the time in milliseconds, and never acts. */
export class Judge {
  states: readonly RuleState[] = [];
  readonly #onFire: (firing: Firing) => void;
  readonly #epochOf: (now: number) => number;
  senses: Senses = { components: [], deaf: 'Nothing is known yet.' };
  #now = 0;

  /** `epochOf` gives the milliseconds since the Unix epoch, so that a clock that is set shortens no wait. */
  constructor(onFire: (firing: Firing) => void, epochOf = (now: number): number => now) {
    this.#onFire = onFire;
    this.#epochOf = epochOf;
  }

  /** When `advance` must be called next. */
  get due(): number {
    const epoch = this.#epochOf(this.#now);
    const dueOf = (state: RuleState): number[] => [
      isInTime(state.rule.when, epoch) ? Math.max(state.trigger.due ?? Infinity, cooledAt(state)) : Infinity,
      state.rule.when.time ? this.#now + MINUTE - (epoch % MINUTE) : Infinity,
    ];
    return Math.min(...this.states.flatMap(dueOf));
  }

  /** A rule that keeps its name keeps its cooldown and, if its condition is the same, what it has counted. */
  use(rules: readonly Rule[], now: number): void {
    const earlier = new Map(this.states.map((state) => [state.rule.name, state]));
    this.states = rules.map((rule) => {
      const old = earlier.get(rule.name);
      const isSame = old && JSON.stringify(old.rule.when) === JSON.stringify(rule.when);
      return { fired: 0, ...old, rule, trigger: isSame ? old.trigger : triggerFor(rule.when) };
    });
    this.sense(this.senses, now);
  }

  hear(sound: SoundReport, now: number): void {
    for (const { trigger } of this.states) trigger.hear?.(sound, now);
    this.advance(now);
  }

  sense(senses: Senses, now: number): void {
    this.senses = senses;
    for (const { trigger } of this.states) trigger.sense?.(senses, now);
    this.advance(now);
  }

  advance(now: number): void {
    this.#now = now;
    for (const state of this.states) {
      const inTime = isInTime(state.rule.when, this.#epochOf(now));
      state.trigger.attend?.(inTime, now);
      const poll = (): Finding | undefined => state.trigger.poll(now, inTime && now >= cooledAt(state));
      for (let finding = poll(); finding; finding = poll()) {
        const firing = this.firingOf(state.rule, finding, now);
        state.fired++;
        state.last = { now, time: firing.alert.time };
        this.#onFire(firing);
      }
    }
  }

  /** Lets time pass in which nothing is heard, firing each rule at its own moment. */
  runUntil(now: number): void {
    for (let due = this.due; due <= now; due = this.due) this.advance(Math.max(due, this.#now));
  }

  firingOf(rule: Rule, { reason, sounds = [], absent, component }: Finding, now: number): Firing {
    const { label: sound = absent, confidence, source, level, azimuth } = sounds.at(-1) ?? {};
    const time = new Date(this.#epochOf(now)).toISOString();
    const alert = { rule: rule.name, time, reason, sound, confidence, source, level, azimuth, component };
    return { rule, alert, causes: sounds.flatMap(({ event }) => event ?? []) };
  }
}
