// A detected sound on the bus: a mono SoundChunk, with marks for what that message has no field for.
import { blockToChunk, chunkToBlock } from '../../src/audio/chunk.js';
import { type Sound, toMono } from '../../src/audio/sound.js';
import type { Informer } from '../../src/bus/informer.js';
import type { BusEvent } from '../../src/event/event.js';
import type { EventId } from '../../src/event/event-id.js';
import { MARKS } from '../../src/event/hearing-scopes.js';
import { EndianNess, SampleType, SoundChunk } from '../../src/payload/generated/messages.js';
import type { Detection, Excerpt } from './heard.js';

/** In 16 bits if they hold it exactly. The mean of two 16-bit channels already has 17. */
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

export function publishSegment(informer: Informer<SoundChunk>, detection: Detection): Promise<EventId> {
  const { sound, start, onset, offset, source, sourceId, branch, chunks } = detection;
  return informer.publish(segmentChunk(sound), {
    scope: informer.scope + branch,
    createTime: start,
    causes: chunks,
    userInfos: {
      [MARKS.onset]: String(onset),
      [MARKS.offset]: String(offset),
      [MARKS.source]: source,
      [MARKS.sourceId]: sourceId,
    },
  });
}

/** A chunk without usable marks, as another detector sends it, is one sound from end to end. */
export function readSegment(event: BusEvent<Uint8Array>, branch: string): Excerpt {
  const sound = toMono(chunkToBlock(SoundChunk.decode(event.data)));
  const { userInfos } = event;
  const [onset, offset] = [Number(userInfos[MARKS.onset]), Number(userInfos[MARKS.offset])];
  const marked = onset >= 0 && onset <= offset && offset <= sound.samples.length;
  return {
    sound,
    start: event.createTime,
    onset: marked ? onset : 0,
    offset: marked ? offset : sound.samples.length,
    source: userInfos[MARKS.source] ?? event.scope,
    sourceId: userInfos[MARKS.sourceId] ?? event.senderId,
    branch,
  };
}
