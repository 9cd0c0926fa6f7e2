// SoundEvents as those who act on them need them: each early name tied to its final event.

import type { ComponentContext, Input } from '../component/types.js';
import type { BusEvent } from '../event/event.js';
import { type EventKey, keyOf } from '../event/event-id.js';
import { isWithin, normalScope } from '../event/scope.js';
import { Alert, type AlertFields, SoundEvent } from '../payload/generated/messages.js';
import { remember } from '../remember.js';
import { fromWire, soundDirection } from '../sound/locate/sound-direction.js';
import { SCOPES } from './scopes.js';

/** One SoundEvent. Times are milliseconds. */
export interface SoundReport {
  /** The same for a sound's early name and its final event. */
  readonly id: string;
  readonly event?: EventKey;
  /** The sound goes on, and a final event will follow. That may bear another label. */
  readonly early: boolean;
  readonly label: string;
  readonly source: string;
  /** Since the Unix epoch, on the clock of the source. */
  readonly onset: number;
  /** How long after the onset an early name was sent. */
  readonly age: number;
  /** The most that an early name's final event can lag behind the end of the sound. */
  readonly endDelay?: number;
  readonly duration: number;
  /** Its strokes: at least 1. */
  readonly count: number;
  readonly confidence?: number;
  readonly level?: number;
  readonly azimuth?: number;
}

type Event = Pick<BusEvent, 'scope' | 'senderId' | 'sequenceNumber' | 'causes' | 'createTime' | 'sendTime'>;

const MAX_LABEL = 500;
/** No early name takes this long, so a greater age is the difference between two machines' clocks. */
const MAX_AGE_MS = 10_000;
const MAX_END_DELAY_MS = 60_000;

/** Seven digits undo a float's rounding, so that a confidence of 0.9 is not less than 0.9. */
export function numberOf(data: SoundEvent, field: 'confidence' | 'duration' | 'level'): number | undefined {
  const isGiven = Object.hasOwn(data, field) && Number.isFinite(data[field]);
  return isGiven ? Number(data[field].toPrecision(7)) : undefined;
}

/**
 * Whether it only announces a sound that will be published again when it has ended. On any scope, a
 * recognizer's early name has a source and no duration; an original peer's SoundEvent has neither.
 */
export const isEarlyName = ({ scope, data }: Pick<BusEvent<SoundEvent>, 'scope' | 'data'>): boolean =>
  !Object.hasOwn(data, 'duration') && (isWithin(scope, SCOPES.onsets) || data.sourceId !== '');

export class SoundReports {
  readonly #begun = new Map<string, SoundReport>();
  /** The two scopes have a queue each, so a final event can pass its early name. */
  readonly #passed = new Map<string, true>();

  /** Gives nothing for an early name whose sound has ended already. */
  read(event: Event, data: SoundEvent): SoundReport | undefined {
    const { scope, senderId, sequenceNumber, createTime, sendTime } = event;
    const [key, causes] = [keyOf(event), event.causes.map(keyOf)];
    const early = isEarlyName({ scope, data });
    if (early && this.#passed.delete(key)) return undefined;
    const begun = early ? undefined : causes.map((cause) => this.#begun.get(cause)).find(Boolean);
    const age = (sendTime - createTime) / 1000;
    const report = {
      id: begun?.id ?? key,
      event: { senderId, sequenceNumber },
      early,
      label: data.name.slice(0, MAX_LABEL).normalize(),
      source:
        begun?.source ??
        normalScope(data.source) ??
        (data.source.slice(0, MAX_LABEL) || scope.replace(SCOPES.onsets, SCOPES.soundEvents)),
      onset: createTime / 1000,
      age: age > 0 && age < MAX_AGE_MS ? age : 0,
      endDelay: data.endDelay > 0 ? Math.min(1000 * data.endDelay, MAX_END_DELAY_MS) : 0,
      duration: Math.max(0, 1000 * (numberOf(data, 'duration') ?? 0)),
      count: Math.max(1, data.count),
      confidence: numberOf(data, 'confidence'),
      level: numberOf(data, 'level'),
      azimuth: soundDirection(fromWire(data)).azimuth,
    };
    if (early) remember(this.#begun, key, report);
    else if (begun) this.#begun.delete(begun.id);
    else for (const cause of causes) remember(this.#passed, cause, true);
    return report;
  }
}

/** The scope beside `input` that belongs to the same robot, such as that of its early names. */
export const scopeBeside = (input: string, usual: string): string | undefined =>
  isWithin(input, SCOPES.soundEvents) ? usual + input.slice(SCOPES.soundEvents.length) : undefined;

/** Hands on the SoundEvents of a component's input, and the early names that belong to them. */
export function onSoundReport(
  { input, addInput }: ComponentContext<unknown, Input<SoundEvent>>,
  handler: (report: SoundReport) => void,
): void {
  const reports = new SoundReports();
  const take = (event: BusEvent<SoundEvent>): void => {
    const report = reports.read(event, event.data);
    if (report) handler(report);
  };
  input.onEvent(take);
  const scope = scopeBeside(input.scope, SCOPES.onsets);
  if (scope) addInput({ scope, type: SoundEvent }).onEvent(take);
}

/** Every field of an alert, with null for what it lacks, so that a receiver can rely on the keys. */
export function alertToJson(alert: AlertFields): Record<string, unknown> {
  const names = Alert.reflection.fieldsArray.map(({ name }) => name as keyof AlertFields);
  return Object.fromEntries(
    names.map((name) => [name, (Object.hasOwn(alert, name) ? alert[name] : null) ?? null]),
  );
}
