// From publishing the chunk with which the detector closes a sound, to receiving that sound's SoundEvent.

import { chunkToBlock } from '../../../src/audio/chunk.js';
import { joinSamples } from '../../../src/audio/sound.js';
import { SCOPES } from '../../../src/hearing/scopes.js';
import { connect, SoundChunk, SoundEvent } from '../../../src/index.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { Detector } from '../../../src/sound/find/energy/detector.js';
import {
  fanNoise,
  mixInto,
  SYNTHETIC_LABELS,
  SYNTHETIC_RATE,
  synthesizeSound,
} from '../../../src/sound/synthetic/synthesize.js';
import { CHUNK_SECONDS, chunksOf } from '../hearing/audio.js';
import { LAYOUTS, Stages, syntheticModel } from '../hearing/stages.js';
import { median, percentile, report } from '../report.js';
import { startRsbServer } from '../servers.js';

const SOUNDS = 100;

/** Sounds of 0.1 to 2 s, evenly spread, each after 1.5 s of noise. */
function scene(): SoundChunk[] {
  const random = new Random(1);
  const lengths = random.shuffled(Array.from({ length: SOUNDS }, (_, i) => 0.1 + (1.9 * i) / (SOUNDS - 1)));
  const pieces = lengths.map((seconds, index) => {
    const label = SYNTHETIC_LABELS[index % SYNTHETIC_LABELS.length];
    let voice: Float32Array = new Float32Array(0);
    while (voice.length < seconds * SYNTHETIC_RATE)
      voice = joinSamples([voice, synthesizeSound(label, random, 0.4)]);
    const samples = fanNoise(1.5 + seconds, 0.005, random);
    mixInto(samples, voice, 1.5);
    return samples;
  });
  return chunksOf(joinSamples([...pieces, fanNoise(1.5, 0.005, random)]));
}

/** The audio between two sounds is hurried along, and the stages are idle again when the closing chunk goes out. */
async function latencies(
  uri: string,
  stages: Stages,
  chunks: SoundChunk[],
  closes: boolean[],
): Promise<number[]> {
  const bus = await connect(uri);
  const audio = await bus.informer(SCOPES.audio, { type: SoundChunk });
  const events = await bus.reader(SCOPES.soundEvents, { type: SoundEvent });
  const start = Date.now() * 1000;
  const milliseconds: number[] = [];
  for (const [index, chunk] of chunks.entries()) {
    if (closes[index]) await stages.drain(bus);
    const sent = performance.now();
    await audio.publish(chunk, { createTime: start + index * CHUNK_SECONDS * 1e6 });
    if (closes[index] && (await events.read())) milliseconds.push(performance.now() - sent);
  }
  await bus.close();
  return milliseconds;
}

const model = await syntheticModel();
const chunks = scene();
const detector = new Detector(SYNTHETIC_RATE);
const closes = chunks.map((chunk) => detector.push(chunkToBlock(chunk).samples).length > 0);
const server = await startRsbServer();
const uri = `socket://127.0.0.1:${server.port}?server=0`;
for (const [layout, names] of Object.entries(LAYOUTS)) {
  const stages = await Stages.start(names, uri, model);
  const times = await latencies(uri, stages, chunks, closes);
  await stages.stop();
  const what = `${layout}, ${times.length} sounds of 0.1 to 2 s`;
  report(`${what}: median`, median(times), 'ms');
  report(`${what}: 95% within`, percentile(times, 0.95), 'ms', { atMost: 50 });
}
server.process.kill();
