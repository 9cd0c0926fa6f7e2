// What the soak benchmark launches and plays.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { blockToChunk } from '../../../src/audio/chunk.js';
import { resample } from '../../../src/audio/resample.js';
import type { SoundChunk } from '../../../src/index.js';
import { train } from '../../../src/sound/index.js';
import {
  SYNTHETIC_LABELS,
  synthesizeScene,
  synthesizeSoundbank,
} from '../../../src/sound/synthetic/synthesize.js';

export const CHUNK_SECONDS = 0.1;
export const [CLIP_MB, RECORDING_MB] = [10, 100];
const RATE = 16_000;
const SOUND_SPEED = 343;
const MICROPHONES = [
  [0.04, 0, 0],
  [0, 0.04, 0],
  [-0.04, 0, 0],
  [0, -0.04, 0],
];
const TOWARDS_SOURCE = [Math.cos(0.5), Math.sin(0.5)];

const COMMANDS = {
  recognizer: 'rsb run recognizer --model room.model --array array.json',
  locator: 'rsb run locator --array array.json',
  history: `rsb run history --database history/sounds.db --keep 30d --clips ${CLIP_MB}MB`,
  recorder: `rsb record -o recording --max-size ${RECORDING_MB}MB /nao`,
};
export const COMPONENTS = Object.keys(COMMANDS);

/** Writes a small room model of synthetic sounds, an array and `soak.yaml`. */
export async function writeSystem(folder: string, bus: string): Promise<void> {
  const model = await train(synthesizeSoundbank(8, 1), {
    cache: false,
    recipe: { preset: 'room', room: { steps: 300 } },
  });
  await model.save(join(folder, 'room.model'));
  writeFileSync(join(folder, 'array.json'), JSON.stringify({ microphones: MICROPHONES }));
  const components = Object.entries(COMMANDS).map(([name, command]) => [
    name,
    { command: command.split(' '), restart: 'always', ...(name !== 'recorder' && { ready: 'status' }) },
  ]);
  writeFileSync(
    join(folder, 'soak.yaml'),
    JSON.stringify({ bus, components: Object.fromEntries(components) }),
  );
}

/** One lap of a synthetic scene as the array hears it, and the onsets in it in seconds. */
export function sceneForArray(): { chunks: SoundChunk[]; onsets: number[] } {
  const { sound, truth } = synthesizeScene([...SYNTHETIC_LABELS, ...SYNTHETIC_LABELS.toReversed()], 2);
  const channels = MICROPHONES.map(([x, y]) => {
    const lead = Math.round(
      ((0.04 + x * TOWARDS_SOURCE[0] + y * TOWARDS_SOURCE[1]) / SOUND_SPEED) * sound.rate,
    );
    return resample({ ...sound, samples: sound.samples.subarray(lead) }, RATE).samples;
  });
  const frames = CHUNK_SECONDS * RATE;
  const count = Math.floor(Math.min(...channels.map(({ length }) => length)) / frames);
  const chunks = Array.from({ length: count }, (_, chunk) => {
    const samples = new Float32Array(frames * channels.length).map(
      (_, index) => channels[index % channels.length][chunk * frames + Math.floor(index / channels.length)],
    );
    return blockToChunk({ samples, rate: RATE, channels: channels.length });
  });
  return { chunks, onsets: truth.map(({ onset }) => onset) };
}
