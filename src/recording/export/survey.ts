import { messageOf } from '../../errors.js';
import { type EventKey, eventUuid, keyOf } from '../../event/event-id.js';
import { isWithin } from '../../event/scope.js';
import { MARKS, SCOPES } from '../../hearing/scopes.js';
import { SampleType, SoundEvent } from '../../payload/generated/messages.js';
import { fromWire, type SoundDirection, soundDirection } from '../../sound/locate/sound-direction.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { chunkOf, durationOf } from '../event-details.js';
import type { Recording } from '../recording.js';
import { type Selection, windowOf } from '../selection.js';
import { streamKey } from './audio.js';

/** One sender's audio on one scope. Times are microseconds since the Unix epoch. */
export interface AudioStream {
  readonly scope: string;
  readonly senderId: string;
  /** Each chunk is one detected sound. */
  readonly isSegments: boolean;
  /** The capture time of its first sample. */
  readonly captured: number;
  /** When its first and its last chunk were recorded. */
  readonly first: number;
  last: number;
  has24Bits: boolean;
}

/** An event about one sound. It holds no bytes of the file. Times are microseconds. */
export interface RecordedSound {
  readonly key: string;
  readonly scope: string;
  readonly causes: readonly EventKey[];
  readonly recorded: number;
  readonly captured: number;
  readonly duration: number | undefined;
}

export interface NamedSound extends RecordedSound {
  readonly eventId: string;
  readonly senderId: string;
  readonly label: string;
  readonly confidence: number | undefined;
  readonly direction: SoundDirection;
}

/** What a recording holds of the hearing pipeline. */
export interface Survey {
  /** Those of the segments too. */
  readonly streams: AudioStream[];
  readonly segments: RecordedSound[];
  readonly sounds: NamedSound[];
}

interface SurveyOptions extends Pick<Selection, 'from' | 'to'> {
  segmentScope?: string;
  /** Shares the pass over the file. */
  onEvent?: (frame: Frame, recorded: number) => void;
}

function recordedSound(frame: Frame, recorded: number, duration: number | undefined): RecordedSound {
  const { scope, causes, createTime } = frame;
  return { key: keyOf(frame), scope, causes, recorded, captured: createTime, duration };
}

function namedSound(frame: Frame, recorded: number): NamedSound {
  const sound = SoundEvent.decode(payloadOf(frame));
  const given = (field: 'duration' | 'confidence'): boolean =>
    Object.hasOwn(sound, field) && Number.isFinite(sound[field]) && sound[field] >= 0;
  return {
    ...recordedSound(frame, recorded, given('duration') ? sound.duration * 1e6 : undefined),
    eventId: eventUuid(frame),
    senderId: frame.senderId,
    label: sound.name,
    // It is a 32-bit float, whose further digits are noise.
    confidence: given('confidence') ? Number(sound.confidence.toPrecision(6)) : undefined,
    direction: soundDirection(fromWire(sound)),
  };
}

/** Leaves out each early name that the SoundEvent of its sound's end cites. One without an end stands for its sound. */
export function onceEach<Sound extends Pick<RecordedSound, 'key' | 'causes' | 'duration'>>(
  sounds: readonly Sound[],
): Sound[] {
  const ended = sounds.filter(({ duration }) => duration !== undefined);
  const completed = new Set(ended.flatMap(({ causes }) => causes.map(keyOf)));
  return sounds.filter(({ key, duration }) => duration !== undefined || !completed.has(key));
}

/** Reads the selected times once. Its memory grows with the number of sounds, not with the audio. */
export async function survey(
  recording: Recording,
  { segmentScope = SCOPES.segments, onEvent, ...selection }: SurveyOptions,
): Promise<Survey> {
  const streams = new Map<string, AudioStream>();
  const segments: RecordedSound[] = [];
  const sounds: NamedSound[] = [];
  for await (const { time, frame } of recording.events(...windowOf(selection))) {
    onEvent?.(frame, time);
    try {
      if (frame.wireSchema === SoundEvent.wireSchema) sounds.push(namedSound(frame, time));
    } catch (error) {
      recording.warn(`A SoundEvent on ${frame.scope} is left out. ${messageOf(error)}`);
    }
    const chunk = chunkOf(frame);
    if (!chunk?.sampleCount) continue;
    const { scope, senderId, createTime: captured } = frame;
    const stream = streams.get(streamKey(frame)) ?? {
      scope,
      senderId,
      isSegments: isWithin(scope, segmentScope) || MARKS.onset in frame.userInfos,
      captured,
      first: time,
      last: time,
      has24Bits: false,
    };
    streams.set(streamKey(frame), stream);
    stream.last = time;
    stream.has24Bits ||=
      chunk.sampleType === SampleType.SAMPLE_S24 || chunk.sampleType === SampleType.SAMPLE_U24;
    if (stream.isSegments) segments.push(recordedSound(frame, time, durationOf(chunk)));
  }
  return { streams: [...streams.values()], segments, sounds };
}
