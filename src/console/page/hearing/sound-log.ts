import type { BusEvent, SoundChunk, SoundEvent } from '../../../browser.js';

export const MAX_SOUNDS = 100;
const MAX_AUDIO_BYTES = 32 * 2 ** 20;
const MAX_RANKS = 5;
const MAX_NAME_LENGTH = 200;

export interface HeardSound {
  /** Those of its SoundEvent. */
  readonly id: string;
  readonly senderId: string;
  readonly causes: readonly string[];
  /** The onset, in microseconds since the Unix epoch. */
  readonly time: number;
  /** Seconds. */
  readonly duration: number;
  readonly source: string;
  readonly name: string;
  /** Absent while the model knows no sound, and from peers that send only a name. */
  readonly confidence: number | undefined;
  readonly ranking: readonly { name: string; confidence: number }[];
  /** Whether it is probably the page's own playback, heard by its microphone. */
  readonly echo: boolean;
  /** The name that this page has taught for it. */
  taught?: string;
}

const MAX_CAUSES = 4;

/** The last sounds and their audio, in bounded memory. */
export class SoundLog {
  /** Newest first. */
  sounds: HeardSound[] = [];
  readonly #segments = new Map<string, SoundChunk>();
  #bytes = 0;

  add(event: BusEvent<SoundEvent>, source: string, echo: boolean): HeardSound {
    const { name, confidence, duration, ranking } = event.data;
    const sound = {
      id: event.eventId,
      senderId: event.senderId,
      causes: event.causes.slice(0, MAX_CAUSES).map(({ eventId }) => eventId),
      time: event.createTime,
      duration,
      source,
      name: name.slice(0, MAX_NAME_LENGTH),
      confidence: confidence > 0 ? confidence : undefined,
      ranking: ranking
        .slice(0, MAX_RANKS)
        .map((rank) => ({ name: rank.name.slice(0, MAX_NAME_LENGTH), confidence: rank.confidence })),
      echo,
    };
    this.sounds = [sound, ...this.sounds.filter(({ id }) => id !== sound.id).slice(0, MAX_SOUNDS - 1)];
    return sound;
  }

  addSegment({ eventId, data: chunk }: BusEvent<SoundChunk>): void {
    if (this.#segments.has(eventId)) return;
    // The received bytes would keep their whole message alive.
    chunk.data = chunk.data.slice();
    this.#segments.set(eventId, chunk);
    this.#bytes += chunk.data.length;
    for (const [id, { data }] of this.#segments) {
      if (this.#segments.size <= MAX_SOUNDS && this.#bytes <= MAX_AUDIO_BYTES) break;
      this.#segments.delete(id);
      this.#bytes -= data.length;
    }
  }

  audioOf({ causes }: HeardSound): SoundChunk | undefined {
    return causes.map((id) => this.#segments.get(id)).find(Boolean);
  }
}
