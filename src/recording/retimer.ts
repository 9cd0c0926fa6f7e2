import type { Cue } from '../bus/media/source.js';
import { SHORTEST_BREAK } from '../bus/media/timeline.js';
import type { Frame } from '../event/frame.js';
import type { RecordedEvent } from './container.js';
import { chunkOf, durationOf, keyOf } from './event-details.js';

interface Stream {
  /** The new capture time of the sample after its last chunk. */
  end: number;
  shift: number;
  /** The run in which `shift` was chosen. */
  run: number;
}

/** Each generation of remembered events and streams; minutes of audio. */
const MAX_REMEMBERED = 16_384;

/** A map that forgets what has not been set for a long time. */
class Recent<Value> {
  #newer = new Map<string, Value>();
  #older = new Map<string, Value>();

  get(key: string): Value | undefined {
    return this.#newer.get(key) ?? this.#older.get(key);
  }

  set(key: string, value: Value): void {
    if (this.#newer.size === MAX_REMEMBERED) [this.#older, this.#newer] = [this.#newer, new Map()];
    this.#newer.set(key, value);
  }
}

/**
 * Moves create times to the present. Within a run, which is playback without a pause, seek or new lap, all
 * move by one amount. Between runs an audio stream either goes on at its next sample or jumps clearly
 * ahead, since a listener would take a small step for jitter and smooth it over many chunks.
 */
export class Retimer {
  readonly #streams = new Recent<Stream>();
  /** The shifts of audio and of what came from it, so that a SoundEvent stays at its sound. */
  #shifts = new Recent<number>();
  #run = 0;
  #runShift = 0;

  /** The event's new create time, in microseconds. */
  createTime({ time, frame }: RecordedEvent, cue: Cue): number {
    if (cue.jumped) this.#shifts = new Recent();
    if (cue.jumped || cue.resumed) {
      this.#run++;
      this.#runShift = cue.time - time;
    }
    const shift = this.#inheritedShift(frame) ?? this.#streamShift(frame);
    if (shift !== undefined) this.#shifts.set(keyOf(frame), shift);
    return frame.createTime + (shift ?? this.#runShift);
  }

  #inheritedShift({ causes }: Frame): number | undefined {
    for (const cause of causes) {
      const shift = this.#shifts.get(keyOf(cause));
      if (shift !== undefined) return shift;
    }
    return undefined;
  }

  #streamShift(frame: Frame): number | undefined {
    const chunk = chunkOf(frame);
    if (!chunk) return undefined;
    const key = `${frame.senderId} ${frame.scope}`;
    const stream = this.#streams.get(key);
    let shift = stream?.run === this.#run ? stream.shift : this.#runShift;
    if (stream && stream.run !== this.#run && frame.createTime + shift - stream.end < SHORTEST_BREAK) {
      shift = Math.round(stream.end - frame.createTime);
    }
    this.#streams.set(key, { end: frame.createTime + shift + durationOf(chunk), shift, run: this.#run });
    return shift;
  }
}
