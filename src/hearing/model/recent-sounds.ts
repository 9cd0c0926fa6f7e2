import type { Sound } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { type EventKey, eventUuid } from '../../event/event-id.js';
import { isWithin, parseScope } from '../../event/scope.js';
import type { Features } from '../../sound/features/pipeline.js';
import { ReviewQueue } from '../../sound/model/review.js';
import type { Classification } from '../../sound/name/classification.js';
import { modelOptions } from './options.js';

export type Example = Sound | Features;

interface Entry {
  example: Example;
  source: string;
  /** Its SoundEvent, and the events of earlier stages that stand for this sound alone. */
  events: readonly EventKey[];
}

const MAX_SOUNDS = 500;

const sizeOf = (example: Example): number =>
  ('samples' in example ? example.samples : example.values).byteLength;

/** The last sounds that were named, and those that wait for review. `learn` takes its example from these. */
export class RecentSounds {
  readonly review: ReviewQueue;
  readonly #mostBytes: number;
  readonly #entries: Entry[] = [];
  readonly #overlaps = new WeakMap<Example, string>();
  #bytes = 0;

  /** The review may take half as much again. */
  constructor(mebibytes: number = modelOptions.recent.default) {
    this.#mostBytes = mebibytes * 2 ** 20;
    this.review = new ReviewQueue(this.#mostBytes / 2);
  }

  add(entry: Entry, classification?: Classification): void {
    const { example: sound, events } = entry;
    if (classification?.overlaps) this.#overlaps.set(sound, classification.overlaps);
    else if (classification && 'samples' in sound && events.length > 0)
      this.review.add({ id: eventUuid(events[0]), time: Date.now(), sound, classification });
    this.#entries.push(entry);
    this.#bytes += sizeOf(entry.example);
    while (this.#entries.length > MAX_SOUNDS || (this.#bytes > this.#mostBytes && this.#entries.length > 1)) {
      this.#bytes -= sizeOf((this.#entries.shift() as Entry).example);
    }
  }

  /** A lesson takes all that is in its audio, and so would change another sound's name too. */
  checkAlone(example: Example): void {
    const other = this.#overlaps.get(example);
    if (other === undefined) return;
    throw new InputError(
      `That sound overlaps "${other}", so a lesson would change both. Make it again on its own, and teach that.`,
    );
  }

  withId(eventId: string): Example {
    const wanted = eventId.trim().toLowerCase();
    const entry = this.#entries.findLast(({ events }) => events.some((key) => eventUuid(key) === wanted));
    const example = entry?.example ?? this.review.soundWithId(wanted);
    if (example) return example;
    throw new InputError(
      `None of the last ${this.#entries.length} sound(s) has the event id "${eventId}". Give the id of a recent SoundEvent or of one whose clip the history keeps, or make the sound again.`,
    );
  }

  /** The last one heard on or below an audio scope. */
  last(scope?: string): Example {
    const outer = scope === undefined ? '' : parseScope(scope);
    const entry = this.#entries.findLast(({ source }) => isWithin(source, outer));
    if (entry) return entry.example;
    throw new InputError(
      `No sound has been heard${outer && ` on ${outer}`} yet. Make the sound, wait for its SoundEvent, and call again.`,
    );
  }
}
