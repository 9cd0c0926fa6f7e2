// A detected sound on the bus: a mono SoundChunk, with marks for what that message has no field for.

import { blockToChunk, chunkToBlock } from '../audio/chunk.js';
import { takeIn } from '../audio/intake/whole-sound.js';
import { type Sound, toMono } from '../audio/sound.js';
import { checkedFunction } from '../checks.js';
import type { EventInput } from '../component/event-input.js';
import type { Origin, Output } from '../component/types.js';
import type { BusEvent } from '../event/event.js';
import type { EventId } from '../event/event-id.js';
import { EndianNess, SampleType, SoundChunk } from '../payload/generated/messages.js';
import { LONGEST_SECONDS } from '../sound/find/segment.js';
import { fromWire, type WireDirection } from '../sound/locate/sound-direction.js';
import { readFinding } from './findings.js';
import { type Detection, type Excerpt, excerptOf } from './heard.js';
import { MARKS } from './scopes.js';
import { warmUp } from './warm-up.js';

/** What `outputs.segments` gives a component. */
export interface SegmentOutput {
  /** Where it publishes. */
  readonly scope: string;
  /** Publishes a sound's audio, with the chunks that it was cut from as its causes. */
  publish(sound: Detection): Promise<EventId>;
}

/** What `inputs.segments` gives a component. */
export interface SegmentInput {
  /** Segments on and below this scope arrive. */
  readonly scope: string;
  /** Calls `handler` with each sound that a detector has published, under the rules of `onEvent`. */
  onSound(handler: (sound: Excerpt) => unknown): void;
  /** In its place: the same, and also sounds that have only begun, for a stage that hands all on to a classifier. */
  onCandidate(handler: (candidate: Excerpt) => unknown): void;
}

/** @internal In 16 bits if they hold it exactly. The mean of two 16-bit channels already has 17. */
export function segmentChunk(sound: Sound): SoundChunk {
  const { samples, rate } = sound;
  const view = new DataView(new ArrayBuffer(2 * samples.length));
  for (let i = 0; i < samples.length; i++) {
    const value = samples[i] * 2 ** 15;
    if ((value << 16) >> 16 !== value) return blockToChunk(sound, { sampleType: SampleType.SAMPLE_S24 });
    view.setInt16(2 * i, value, true);
  }
  return SoundChunk.create({
    data: new Uint8Array(view.buffer),
    sampleCount: samples.length,
    channels: 1,
    rate,
    sampleType: SampleType.SAMPLE_S16,
    endianness: EndianNess.ENDIAN_LITTLE,
  });
}

/** @internal */
export function segmentOutput(output: Output<SoundChunk>): SegmentOutput {
  warmUp((sound) => SoundChunk.encode(segmentChunk(sound)));
  return {
    scope: output.scope,
    publish: ({
      sound,
      start,
      onset,
      offset,
      source,
      sourceId,
      branch,
      chunks,
      direction,
      directionConfidence,
      finding,
    }) =>
      output.publish(segmentChunk(sound), {
        branch,
        createTime: start,
        causes: chunks,
        userInfos: {
          [MARKS.onset]: String(onset),
          [MARKS.offset]: String(offset),
          [MARKS.source]: source,
          [MARKS.sourceId]: sourceId,
          ...(finding && { [MARKS.finding]: Buffer.from(finding).toString('base64') }),
          ...(direction && {
            [MARKS.direction]: `${direction.azimuth} ${direction.elevation} ${directionConfidence}`,
          }),
        },
      }),
  };
}

function markedDirection(mark = ''): WireDirection {
  const [azimuth, elevation, directionConfidence] = mark.split(' ').map(Number);
  const marked = { direction: { azimuth, elevation }, directionConfidence };
  return fromWire(marked) ? marked : {};
}

/** A chunk without usable marks, as another detector sends it, is one sound from end to end. */
function readSegment(event: BusEvent<SoundChunk>, { branch, causes }: Origin): Excerpt {
  const { userInfos } = event;
  const block = chunkToBlock(event.data);
  // Our own detector's audio has been through the intake.
  const sound = MARKS.onset in userInfos ? toMono(block) : takeIn([block], 'The segment');
  const [onset, offset] = [Number(userInfos[MARKS.onset]), Number(userInfos[MARKS.offset])];
  // A lasting sound goes on after the audio of its segment.
  const longest = sound.samples.length + LONGEST_SECONDS * sound.rate;
  const marked = onset >= 0 && onset <= offset && onset <= sound.samples.length && offset <= longest;
  const source = userInfos[MARKS.source] ?? event.scope;
  const stream = { source, sourceId: userInfos[MARKS.sourceId] ?? event.senderId, branch };
  const [from, to] = marked ? [onset, offset] : [0, sound.samples.length];
  return {
    ...excerptOf(stream, sound, event.createTime, from, to),
    ...markedDirection(userInfos[MARKS.direction]),
    ...(MARKS.finding in userInfos && { finding: Buffer.from(userInfos[MARKS.finding], 'base64') }),
    causes,
  };
}

/** @internal */
export function segmentInput(events: EventInput<SoundChunk>): SegmentInput {
  function onCandidate(handler: (candidate: Excerpt) => unknown): void {
    checkedFunction(handler, 'The handler of onCandidate()');
    events.onEvent((event, origin) => handler(readSegment(event, origin)));
  }
  return {
    scope: events.scope,
    onCandidate,
    onSound(handler) {
      checkedFunction(handler, 'The handler of onSound()');
      onCandidate((candidate) => readFinding(candidate.finding)?.ended === false || handler(candidate));
    },
  };
}
