// Capture times cannot say where a sound is in the audio: a clock that is set skips some and repeats others.
import type { Frame } from '../../wire/frame.js';
import { AudioFollower, gapBetween, type Piece, streamKey } from './audio.js';
import type { AudioStream, RecordedSound } from './survey.js';

type Mark = Omit<Piece, 'frame' | 'block' | 'bits'> & { readonly sequenceNumber: number };

/** Chunks in which capture time and position keep step. */
interface Stretch {
  readonly first: Mark;
  last: Mark;
}

/** Seconds. A sound card whose clock drifts begins a new stretch now and then. */
const MAX_DRIFT = 0.001;
/** Seconds by which an onset may lie outside the stretch that it was heard in. */
const SLACK = 0.05;

const endOf = ({ last }: Stretch): number => last.time + last.duration;

function isCited({ first, last }: Stretch, numbers: readonly number[]): boolean {
  return numbers.some((number) => number >= first.sequenceNumber && number <= last.sequenceNumber);
}

/** When the sample of a capture time was recorded, in seconds. */
function arrivalOf({ first, last }: Stretch, time: number): number {
  const share = last.time > first.time ? (time - first.time) / (last.time - first.time) : 0;
  return first.recorded + Math.min(1, Math.max(0, share)) * (last.recorded - first.recorded);
}

/** Places sounds in the audio of a recording, as a WAV file with filled gaps has it. Times are seconds. */
export class Timelines {
  readonly #follower = new AudioFollower(() => {});
  readonly #stretches = new Map<string, Stretch[]>();

  /** Takes every event of the recording, in order. `time` is in microseconds. */
  readonly add = (frame: Frame, time: number): void => {
    const piece = this.#follower.follow(frame, time);
    if (!piece) return;
    const { frame: _frame, block: _block, bits: _bits, ...place } = piece;
    const mark = { ...place, sequenceNumber: frame.sequenceNumber };
    const stretches = this.#stretches.get(streamKey(frame)) ?? [];
    this.#stretches.set(streamKey(frame), stretches);
    const current = stretches.at(-1);
    const leadOf = ({ time, position }: Mark): number => time - position;
    if (current && Math.abs(leadOf(mark) - leadOf(current.first)) <= MAX_DRIFT) current.last = mark;
    else stretches.push({ first: mark, last: mark });
  };

  /** From the first sample of the stream to the sound's onset. */
  positionOf(sound: RecordedSound, stream: AudioStream): number {
    const [onset, recorded] = [sound.captured / 1e6, sound.recorded / 1e6];
    const all = this.#stretches.get(streamKey(stream)) ?? [];
    const holding = all.filter((one) => onset >= one.first.time - SLACK && onset <= endOf(one) + SLACK);
    const numbers = sound.causes
      .filter(({ senderId }) => senderId === stream.senderId)
      .map(({ sequenceNumber }) => sequenceNumber);
    const cited = holding.filter((stretch) => isCited(stretch, numbers));
    const candidates = [cited, holding].find(({ length }) => length > 0);
    // A sound is reported once all of it has been heard.
    const end = onset + (sound.duration ?? 0) / 1e6;
    const stretch = candidates
      ? (candidates.findLast((one) => arrivalOf(one, end) <= recorded && one.first.time <= onset) ??
        candidates[0])
      : (all.findLast(({ first }) => first.recorded <= recorded) ?? all.at(0));
    if (!stretch) return (sound.captured - stream.captured) / 1e6;
    return stretch.first.position + (sound.captured - Math.round(stretch.first.time * 1e6)) / 1e6;
  }

  /** Where each of a scope's streams begins, counted from the first. Senders that took turns are joined. */
  startsOf(streams: readonly AudioStream[]): Map<AudioStream, number> {
    const starts = new Map<AudioStream, number>();
    let before: { last: Mark; start: number } | undefined;
    for (const stream of streams) {
      const stretches = this.#stretches.get(streamKey(stream)) ?? [];
      const [first, last] = [stretches.at(0)?.first, stretches.at(-1)?.last];
      const start =
        before && first && first.recorded >= before.last.recorded
          ? before.start +
            before.last.position +
            before.last.duration +
            gapBetween(before.last, first).silence
          : (stream.captured - streams[0].captured) / 1e6;
      starts.set(stream, start);
      if (last) before = { last, start };
    }
    return starts;
  }
}
