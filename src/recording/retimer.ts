import type { Cue } from '../bus/media/source.js';
import { SHORTEST_BREAK } from '../bus/media/timeline.js';
import { type EventKey, keyOf } from '../event/event-id.js';
import { remember } from '../remember.js';
import type { Frame } from '../wire/frame.js';
import { ClockSteps } from './clock-steps.js';
import type { RecordedEvent } from './container.js';
import { chunkOf, durationOf } from './event-details.js';

interface Stream {
  /** The new capture time of the sample after its last chunk. */
  end: number;
  shift: number;
  /** The run in which `shift` was chosen. */
  run: number;
  readonly steps: ClockSteps;
}

/** Of events that others may yet name as their cause. */
const MAX_EVENTS = 16_384;
/** Pauses after which a sound that was heard before them can still be reported. */
const MAX_SPANS = 16;

/** The shifts of audio and of what came from it, so that a SoundEvent stays at its sound. */
class Shifts {
  readonly #byEvent = new Map<string, number>();
  /** Audio is most of a recording, so its shift is kept only where it changes. */
  readonly #bySender = new Map<string, { from: number; shift: number }[]>();

  get(id: EventKey): number | undefined {
    const spans = this.#bySender.get(id.senderId);
    const span = spans?.findLast(({ from }) => from <= id.sequenceNumber) ?? spans?.[0];
    return this.#byEvent.get(keyOf(id)) ?? span?.shift;
  }

  set({ senderId, sequenceNumber, causes, scopeChanged }: Frame, shift: number): void {
    const spans = this.#bySender.get(senderId) ?? [];
    if (causes.length > 0 || scopeChanged)
      remember(this.#byEvent, keyOf({ senderId, sequenceNumber }), shift, MAX_EVENTS);
    else if (spans.at(-1)?.shift !== shift) {
      remember(this.#bySender, senderId, [...spans, { from: sequenceNumber, shift }].slice(-MAX_SPANS));
    }
  }
}

/**
 * Moves create times to the present. Within a run, which is playback without a pause, seek or new lap, all
 * move by one amount. Between runs an audio stream either goes on at its next sample or jumps clearly
 * ahead, since a listener would take a small step for jitter and smooth it over many chunks. Audio whose
 * clock was set by far goes on as if it had not been.
 */
export class Retimer {
  readonly #streams = new Map<string, Stream>();
  #shifts = new Shifts();
  #run = 0;
  #runShift = 0;

  /** The event's new create time, in microseconds. */
  createTime({ time, frame }: RecordedEvent, cue: Cue): number {
    if (cue.jumped) this.#shifts = new Shifts();
    if (cue.jumped || cue.resumed) {
      this.#run++;
      this.#runShift = cue.time - time;
    }
    const shift = this.#inheritedShift(frame) ?? this.#streamShift(frame, time);
    if (shift !== undefined) this.#shifts.set(frame, shift);
    return frame.createTime + (shift ?? this.#runShift);
  }

  #inheritedShift({ causes }: Frame): number | undefined {
    for (const cause of causes) {
      const shift = this.#shifts.get(cause);
      if (shift !== undefined) return shift;
    }
    return undefined;
  }

  #streamShift(frame: Frame, recorded: number): number | undefined {
    const chunk = chunkOf(frame);
    if (!chunk) return undefined;
    const key = `${frame.senderId} ${frame.scope}`;
    const stream = this.#streams.get(key);
    const steps = stream?.steps ?? new ClockSteps();
    const stepped = steps.upTo(frame.createTime, recorded);
    const captured = frame.createTime - stepped;
    let shift = stream?.run === this.#run ? stream.shift : this.#runShift;
    if (stream && stream.run !== this.#run && captured + shift - stream.end < SHORTEST_BREAK) {
      shift = Math.round(stream.end - captured);
    }
    remember(this.#streams, key, { end: captured + shift + durationOf(chunk), shift, run: this.#run, steps });
    return shift - stepped;
  }
}
