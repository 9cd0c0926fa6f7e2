import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { blockToChunk } from '../../src/audio/chunk.js';
import { writeWav } from '../../src/audio/file.js';
import { runComponent } from '../../src/component/runtime.js';
import { settingsFrom } from '../../src/component/settings.js';
import { SCOPES } from '../../src/hearing/scopes.js';
import { synthesizeScene, synthesizeSoundbank } from '../../src/sound/synthetic/synthesize.js';
import { train } from '../../src/sound/train/train.js';
import { openBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';

export { SCOPES };

/** A capture time, in microseconds. */
export const START = 1_800_000_000_000_000;

export const QUICK_RECIPE = {
  rate: 16_000,
  augment: false,
  unknown: 0,
  grams: [{ extractor: 'mfcc', processors: ['gate', 'pool'] }],
};

/** Trained on scenes, so that it knows their noise. */
export function quickModel(recipe = QUICK_RECIPE, labels = ['alarm', 'knock', 'whistle']) {
  const sounds = labels.flatMap((label, index) =>
    [1, 2].map((seed) => {
      const { sound, truth } = synthesizeScene([label], 100 * seed + index);
      const samples = sound.samples.subarray(1.3 * sound.rate, (truth[0].offset + 0.1) * sound.rate);
      return { labels: { class: label }, sound: { ...sound, samples } };
    }),
  );
  const quiet = synthesizeSoundbank(1, 1).filter((clip) => labels.includes(clip.labels.class));
  return train([...sounds, ...quiet], { recipe, cache: false, threads: 0 });
}

export async function saved(model) {
  const path = join(scratchFolder(), 'sounds.model');
  await model.save(path);
  return path;
}

export const sceneOf = (...labels) => synthesizeScene(labels, 7).sound;

/** A whistle that is still sounding at the last sample. */
export function unfinishedSound() {
  const { samples, rate } = sceneOf('whistle');
  return { samples: samples.subarray(0, 1.9 * rate), rate };
}

export async function wavOf(audio, options) {
  const path = join(scratchFolder(), 'scene.wav');
  await writeWav(path, audio, options);
  return path;
}

/** `[chunk, createTime]` for each piece of `frames` frames. */
export function chunksOf(audio, { frames = 4800, encoding, start = START } = {}) {
  const { samples, rate, channels = 1 } = audio;
  const size = frames * channels;
  return Array.from({ length: Math.ceil(samples.length / size) }, (_, index) => [
    blockToChunk({ ...audio, samples: samples.subarray(index * size, (index + 1) * size) }, encoding),
    start + ((index * frames) / rate) * 1e6,
  ]);
}

export async function send(informer, chunks) {
  for (const [chunk, createTime] of chunks) await informer.publish(chunk, { createTime });
}

/** Takes events as they arrive, past the listener's queue, so that all are there once `drain` has answered. */
export async function collect(bus, scope, options) {
  const events = [];
  await bus.listen(scope, () => {}, { ...options, filters: [(event) => events.push(event) < 0] });
  return events;
}

const DEFAULTS = {
  player: { rate: 1000 },
  detector: { idleTimeout: 3600 },
  recognizer: { idleTimeout: 3600 },
};

/** Runs components in this process, which is far cheaper than starting one for each. `log` is theirs. */
export async function rig(uri = 'inprocess:') {
  const log = [];
  const bus = await openBus(uri);
  const call = async (name, method, argument) =>
    (await bus.remote(`/${name}/control`)).call(method, argument, { timeout: 60_000 });
  return {
    bus,
    log,
    call,
    events: await collect(bus, SCOPES.soundEvents),
    segments: await collect(bus, SCOPES.segments),
    warnings: (code) => log.filter((entry) => entry.code === code),
    async drain(...names) {
      for (const name of names) await call(name, 'drain');
    },
    /** Publishes a sound or a block as a stream of its own, and gives the informer. */
    async hear(audio, { scope = SCOPES.audio, ...options } = {}) {
      const informer = await bus.informer(scope);
      await send(informer, chunksOf(audio, options));
      return informer;
    },
    async start(name, options = {}) {
      const { default: component } = await import(`../../components/${name}.ts`);
      const settings = settingsFrom(component, { ...DEFAULTS[name], output: uri, ...options });
      const stop = new AbortController();
      const surroundings = {
        signal: stop.signal,
        print() {},
        log: { write: (line) => log.push(JSON.parse(line)) },
      };
      const ready = new Promise((resolve) => Object.assign(surroundings, { onReady: resolve }));
      const ended = runComponent(component, settings, surroundings);
      onTestFinished(() => {
        stop.abort();
        return ended;
      });
      await Promise.race([ended, ready]);
      return { ended };
    },
  };
}

export const namesOf = (events) => events.map(({ data }) => data.name);
