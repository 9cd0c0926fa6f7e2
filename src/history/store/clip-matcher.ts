import { type EventKey, keyOf } from '../../event/event-id.js';
import { remember } from '../../remember.js';

/** How many of either kind wait for the other, and how much audio. */
const MAX_UNMATCHED = 1000;
const MAX_BYTES = 16 * 2 ** 20;
/** A SoundEvent names its segment first or second. */
const MAX_CAUSES = 2;

/** Finds each sound's segment among its causes, whichever of the two arrives first. */
export class ClipMatcher {
  readonly #onMatch: (eventId: string, audio: Uint8Array) => void;
  readonly #segments = new Map<string, Uint8Array>();
  /** The sounds' event ids, by the keys of their causes. */
  readonly #sounds = new Map<string, string>();
  #bytes = 0;

  constructor(onMatch: (eventId: string, audio: Uint8Array) => void) {
    this.#onMatch = onMatch;
  }

  addSound(eventId: string, causes: readonly EventKey[]): void {
    const keys = causes.slice(0, MAX_CAUSES).map(keyOf);
    const audio = keys.map((key) => this.#take(key)).find(Boolean);
    if (audio) this.#onMatch(eventId, audio);
    else for (const key of keys) remember(this.#sounds, key, eventId, MAX_UNMATCHED);
  }

  addSegment(segment: EventKey, audio: Uint8Array): void {
    const key = keyOf(segment);
    const eventId = this.#sounds.get(key);
    this.#sounds.delete(key);
    this.#take(key);
    if (eventId) this.#onMatch(eventId, audio);
    else {
      this.#segments.set(key, audio);
      this.#bytes += audio.length;
    }
    for (const oldest of this.#segments.keys()) {
      if (this.#segments.size <= MAX_UNMATCHED && this.#bytes <= MAX_BYTES) break;
      this.#take(oldest);
    }
  }

  #take(key: string): Uint8Array | undefined {
    const audio = this.#segments.get(key);
    this.#segments.delete(key);
    this.#bytes -= audio?.length ?? 0;
    return audio;
  }
}
