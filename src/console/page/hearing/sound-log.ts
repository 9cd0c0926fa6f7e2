import type { BusEvent, SoundChunk, SoundEvent } from '../../../browser.js';

export const MAX_SOUNDS = 100;
const MAX_AUDIO_BYTES = 32 * 2 ** 20;
const MAX_RANKS = 5;
const MAX_CAUSES = 4;
const MAX_NAME_LENGTH = 200;
const MAX_LANES = 5;
/** Microseconds of the display that a name takes up, however short its sound is. */
const NAME_WIDTH = 1_000_000;

export const FALSE_ALARM = 'false alarm';

export interface HeardSound {
  /** The id of the first event about it, which stays when the sound ends. */
  readonly key: string;
  /** A room model names a sound while it is `sounding`. It is `unfinished` if word of its end is overdue. */
  state: 'sounding' | 'ended' | 'unfinished';
  /** Its row in the display, which it shares with no sound of the same time. */
  readonly lane: number;
  /** When the page first heard of it, by `performance.now()`. */
  readonly arrival: number;
  /** The name that it had while it sounded, if it ended with another. */
  readonly earlyName: string | undefined;
  /** Those of its latest SoundEvent. */
  readonly id: string;
  readonly senderId: string;
  readonly causes: readonly string[];
  /** The onset, in microseconds since the Unix epoch. */
  readonly time: number;
  /** Seconds; 0 until it has ended. */
  readonly duration: number;
  readonly source: string;
  readonly name: string;
  /** Absent while the model knows no sound, and from peers that send only a name. */
  readonly confidence: number | undefined;
  readonly ranking: readonly { name: string; confidence: number }[];
  /** Whether it is probably the page's own playback, heard by its microphone. */
  readonly echo: boolean;
  /** The name that this page has taught for it, which may be `FALSE_ALARM`. */
  taught?: string;
}

type Span = Pick<HeardSound, 'time' | 'duration' | 'state'>;

const endOf = ({ time, duration, state }: Span): number =>
  state === 'sounding' ? Infinity : time + Math.max(NAME_WIDTH, 1e6 * duration);

/** The first lane in which `sound` meets no other, or else the one that is free soonest. */
function laneFor(sound: Span, others: readonly HeardSound[]): number {
  const busyUntil = Array.from({ length: MAX_LANES }, () => sound.time);
  for (const other of others) {
    if (other.time < endOf(sound)) busyUntil[other.lane] = Math.max(busyUntil[other.lane], endOf(other));
  }
  return busyUntil.indexOf(Math.min(...busyUntil));
}

/** The last sounds and their audio, in bounded memory. */
export class SoundLog {
  /** Newest first. */
  sounds: HeardSound[] = [];
  readonly #segments = new Map<string, SoundChunk>();
  #bytes = 0;

  /** Counts a sound once: the SoundEvent of its end completes the early one that it cites, in that one's place. */
  add(event: BusEvent<SoundEvent>, source: string, echo: boolean, early = false): HeardSound {
    const { eventId: id, data } = event;
    const causes = event.causes.slice(0, MAX_CAUSES).map(({ eventId }) => eventId);
    // The two come by different listeners, so the end may overtake the beginning.
    const overtaker =
      early && this.sounds.find((sound) => sound.causes.includes(id) && sound.time === event.createTime);
    if (overtaker) return overtaker;
    const begun = this.sounds.find((sound) => sound.state !== 'ended' && causes.includes(sound.id));
    const name = data.name.slice(0, MAX_NAME_LENGTH);
    const told = {
      state: early ? ('sounding' as const) : ('ended' as const),
      earlyName: begun?.name === name ? undefined : begun?.name,
      id,
      senderId: event.senderId,
      causes,
      time: event.createTime,
      duration: data.duration,
      source,
      name,
      confidence: data.confidence > 0 ? data.confidence : undefined,
      ranking: data.ranking
        .slice(0, MAX_RANKS)
        .map((rank) => ({ name: rank.name.slice(0, MAX_NAME_LENGTH), confidence: rank.confidence })),
    };
    if (begun) return Object.assign(begun, told);
    // A looped replay repeats ids.
    const others = this.sounds.filter(({ key }) => key !== id);
    const sound = { ...told, key: id, lane: laneFor(told, others), arrival: performance.now(), echo };
    // A lasting sound outlives the short ones that are heard during it.
    if (others.length === MAX_SOUNDS)
      others.splice(
        others.findLastIndex(({ state }) => state !== 'sounding'),
        1,
      );
    this.sounds = [sound, ...others];
    return sound;
  }

  /** Stops waiting for the ends of some sounds, and tells whether there were any. A late end still completes them. */
  giveUp(isOverdue: (sound: HeardSound) => boolean): boolean {
    const overdue = this.sounds.filter((sound) => sound.state === 'sounding' && isOverdue(sound));
    for (const sound of overdue) sound.state = 'unfinished';
    return overdue.length > 0;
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
