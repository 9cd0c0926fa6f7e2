import { open } from 'node:fs/promises';
import { SoundChunk } from '../../../src/payload/generated/messages.js';
import { McapEncoder } from '../../../src/recording/mcap/encoder.js';
import { NO_CAUSES, NO_ENTRIES } from '../../../src/wire/frame.js';
import { encodeFrame } from '../../../src/wire/frame-encoder.js';

export const CHUNK_MS = 20;
export const AUDIO_SCOPE = '/nao/audio/all/';
export const CHUNK = SoundChunk.create({ data: new Uint8Array(640), sampleCount: 320, rate: 16_000 });

/** A recording of synthetic 16 kHz audio, with two MCAP chunks a second as the recorder makes them. */
export async function writeAudioRecording(path: string, seconds: number): Promise<void> {
  const file = await open(path, 'w');
  const encoder = new McapEncoder(() => SoundChunk.reflection);
  const payload = SoundChunk.encode(CHUNK);
  const details = { method: undefined, causes: NO_CAUSES, userInfos: NO_ENTRIES, userTimes: NO_ENTRIES };
  const stream = {
    ...details,
    scope: AUDIO_SCOPE,
    wireSchema: SoundChunk.wireSchema,
    senderId: crypto.randomUUID(),
  };
  for (let index = 0; index < (seconds * 1000) / CHUNK_MS; index++) {
    const time = 1.7e15 + index * CHUNK_MS * 1000;
    const frame = encodeFrame(
      { ...stream, sequenceNumber: index, createTime: time, sendTime: time },
      payload,
    );
    encoder.add(frame, BigInt(time) * 1000n);
    if (index % 25 === 24) await file.writeFile(encoder.take());
  }
  await file.writeFile(encoder.finish());
  await file.close();
}
