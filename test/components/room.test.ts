import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blockToChunk, chunkToBlock } from '../../src/audio/chunk.js';
import { joinSamples } from '../../src/audio/sound.js';
import { loadModel, recognize } from '../../src/sound/index.js';
import { scratchFolder } from '../support/folders.js';
import { synthetic } from '../support/labelled-sounds.js';
import { ROOM_MODEL, roomScene } from '../support/room.js';
import { collect, namesOf, rig, SCOPES, START } from './support.js';

const scene = chunkToBlock(
  blockToChunk(
    roomScene(7, [
      [1, 'rising'],
      [3, 'hiss', 0.5],
      [3.2, 'falling'],
    ]),
  ),
);

async function recognizer(options = {}) {
  const model = join(scratchFolder(), 'room.model');
  copyFileSync(ROOM_MODEL, model);
  const parts = await rig();
  const onsets = await collect(parts.bus, SCOPES.onsets);
  await parts.start('recognizer', { model, ...options });
  return { ...parts, onsets };
}

test('each sound is named early, and then once with its duration and the early name as a cause', async () => {
  const { hear, drain, events, onsets } = await recognizer();
  await hear(
    { ...scene, samples: scene.samples.subarray(0, 1.5 * scene.rate) },
    { scope: `${SCOPES.audio}cut` },
  );
  await drain('recognizer');
  expect([namesOf(onsets.splice(0)), events]).toEqual([['rising'], []]);

  await hear(scene, { frames: 320 });
  await drain('recognizer');
  expect(onsets.map(({ data }) => Object.hasOwn(data, 'duration') && data.duration > 0)).toEqual([
    false,
    false,
    false,
  ]);
  const offline = [];
  for await (const event of recognize(await loadModel(ROOM_MODEL), [scene])) offline.push(event);
  expect(namesOf(events).sort()).toEqual(['falling', 'hiss', 'rising']);
  for (const [index, { data, createTime, causes }] of events.entries()) {
    const { label, onset, offset, confidence } = offline[index];
    expect(data).toMatchObject({
      name: label,
      duration: expect.closeTo(offset - onset, 4),
      confidence: Math.fround(confidence),
    });
    expect((createTime - START) / 1e6).toBeCloseTo(onset, 4);
    const early = onsets.filter(({ eventId }) => causes.some((cause) => cause.eventId === eventId));
    expect(early.map((event) => [event.data.name, event.createTime])).toEqual([[label, createTime]]);
  }
});

test('the sensitivity is an option and a method', async () => {
  const { hear, drain, call, events, onsets } = await recognizer({ sensitivity: ['hiss=0'] });
  expect(await call('recognizer', 'sensitivity')).toBe('0.4 hiss=0');
  expect(await call('recognizer', 'sensitivity', 'rising=0')).toBe('0.4 hiss=0 rising=0');
  await hear(scene);
  await drain('recognizer');
  expect([namesOf(onsets), namesOf(events).sort()]).toEqual([['falling'], ['falling', 'unknown', 'unknown']]);
  await expect(call('recognizer', 'sensitivity', 'loud')).rejects.toThrow(/from 0 to 1/);
  expect(await call('recognizer', 'sensitivity', 0.7)).toBe('0.7');
});

test('a false alarm that is marked by its early name stops, and the class is still heard', async () => {
  const { hear, drain, call, events, onsets } = await recognizer();
  // Hiss that flutters passes for hiss.
  const flutter = (seed) =>
    synthetic('hiss', seed).samples.map((sample, i) => sample * (1 + 0.4 * Math.sin(i / 160)));
  await hear(roomScene(4, [[1, flutter(1)]]));
  await drain('recognizer');
  expect(namesOf(events)).toEqual(['hiss']);
  const { labels } = await call('recognizer', 'ignore', onsets[0].eventId);
  expect(labels.map(({ name }) => name)).toEqual(['falling', 'hiss', 'rising']);
  await hear(
    roomScene(6, [
      [1, flutter(1)],
      [3, 'rising'],
    ]),
  );
  await drain('recognizer');
  expect([
    namesOf(onsets).slice(1),
    namesOf(events)
      .slice(1)
      .filter((name) => name !== 'unknown'),
  ]).toEqual([['rising'], ['rising']]);
});

test('the separate stages carry overlapping and lasting sounds', async () => {
  const { start, hear, drain, events } = await rig();
  for (const stage of ['detector', 'features', 'classifier']) await start(stage, { model: ROOM_MODEL });
  const alarm = joinSamples(new Array(50).fill(synthetic('rising', 3).samples)).subarray(0, 10 * 16_000);
  await hear(
    roomScene(15, [
      [1, alarm, 0.5],
      [5, 'hiss'],
    ]),
  );
  await drain('detector', 'features', 'classifier');
  expect(events.map(({ data }) => [data.name, data.duration > 9])).toEqual([
    ['hiss', false],
    ['rising', true],
  ]);
});
