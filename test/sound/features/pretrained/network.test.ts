import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readGraph } from '../../../../src/sound/features/pretrained/graph.js';
import { INPUT_OPTIONS } from '../../../../src/sound/features/pretrained/input.js';
import { spectrogramBy } from '../../../../src/sound/features/pretrained/spectrogram.js';
import {
  FeaturePipeline,
  InputError,
  loadModel,
  Model,
  readRecipe,
  train,
  withNetwork,
} from '../../../../src/sound/index.js';
import { pack, unpack } from '../../../../src/sound/model/container.js';
import { readOptions } from '../../../../src/sound/parts/options.js';
import { scratchFolder } from '../../../support/folders.js';
import {
  LOCALLY,
  labelledSounds,
  synthetic,
  tone,
  writeSoundbank,
} from '../../../support/labelled-sounds.js';
import { jsonLines, PROJECT, rsb, start } from '../../../support/processes.js';
import { echoNetwork, tinyNetwork, tinyNetworkFile } from '../../../support/tiny-network.js';

const alone = (settings = {}) => ({
  augment: { copies: 1 },
  grams: [{ extractor: { type: 'onnx', ...settings } }],
});
const fileOf = (bytes) => join(scratchFolder({ 'net.onnx': bytes }), 'net.onnx');
const featuresBy = async (file, settings, sound) =>
  new FeaturePipeline(await withNetwork(file, alone(settings))).extract(sound).values;

test("the spectrogram is EfficientAT's formula, worked out term by term", () => {
  const { samples } = synthetic('hiss', 1, 32_000);
  const { rows, columns, values } = spectrogramBy(readOptions(INPUT_OPTIONS, {}, 'test'))(samples);
  const signal = samples.slice(1).map((sample, i) => sample - 0.97 * samples[i]);
  const last = signal.length - 1;
  const mel = (hertz) => 1127 * Math.log(1 + hertz / 700);
  expect([rows, columns]).toEqual([1 + Math.floor(signal.length / 320), 128]);
  for (const frame of [0, 7, rows - 1]) {
    const power = Array.from({ length: 512 }, (_, bin) => {
      let [real, imaginary] = [0, 0];
      for (let i = 0; i < 800; i++) {
        const at = Math.abs(320 * frame - 400 + i);
        const value = signal[at > last ? 2 * last - at : at] * Math.sin((Math.PI * i) / 799) ** 2;
        real += value * Math.cos((Math.PI * bin * i) / 512);
        imaginary += value * Math.sin((Math.PI * bin * i) / 512);
      }
      return real ** 2 + imaginary ** 2;
    });
    for (let band = 0; band < 128; band++) {
      const [left, centre, right] = [0, 1, 2].map((edge) => ((band + edge) * mel(15_000)) / 129);
      const weight = (at) =>
        Math.max(0, Math.min((at - left) / (centre - left), (right - at) / (right - centre)));
      const sum = power.reduce((total, value, bin) => total + value * weight(mel(31.25 * bin)), 0);
      expect(values[128 * frame + band]).toBeCloseTo((Math.log(sum + 1e-5) + 4.5) / 5, 3);
    }
  }
});

test('features come synchronously, ignore loudness, and exist for one sample of silence', async () => {
  const pipeline = new FeaturePipeline(await withNetwork(tinyNetworkFile(), alone()));
  const [loud, soft] = [0.5, 0.5 / 64].map((gain) => pipeline.extract(tone(1000, 0.3, 32_000, gain)).values);
  expect(loud.indexOf(Math.max(...loud))).toBe(36);
  expect(soft).toEqual(loud);
  expect(pipeline.extract({ samples: new Float32Array(1), rate: 96_000 }).columns).toBe(128);
});

test('a recipe describes other inputs: a waveform of fixed length, and frames before bands', async () => {
  const ramp = { samples: Float32Array.of(0.1, 0.2, 0.3, 0.4, 0.5), rate: 32_000 };
  const echoed = async (length) =>
    [...(await featuresBy(fileOf(echoNetwork([1, length])), { input: 'waveform' }, ramp))].map((value) =>
      Math.round(100 * value),
    );
  expect(await echoed(7)).toEqual([10, 20, 30, 40, 50, 10, 20]);
  expect(await echoed(3)).toEqual([20, 30, 40]);
  const settings = { input: 'log-mel', rate: 16_000, bands: 40, output: 'echo', magnitude: true };
  const bands = await featuresBy(fileOf(echoNetwork([0, 0, 40])), settings, tone(1000, 0.3));
  expect([bands.length, bands.indexOf(Math.max(...bands))]).toEqual([40, 13]);
  const turned = await featuresBy(fileOf(echoNetwork([1, 40, 0], [2])), settings, tone(1000, 0.3));
  expect([...turned]).toEqual([...bands].map((value) => expect.closeTo(value, 3)));
});

test('the preset needs a network, other recipes gain one, and another network is another fingerprint', async () => {
  expect(() => Model.empty('pretrained')).toThrow(/needs a pretrained network.*--onnx/);
  const [one, other] = [tinyNetworkFile(), tinyNetworkFile({ gain: 3 })];
  const fingerprint = async (...given) => Model.empty(await withNetwork(...given)).fingerprint;
  expect(await fingerprint(one, 'default')).toBe(await fingerprint(tinyNetworkFile()));
  expect(await fingerprint(other)).not.toBe(await fingerprint(one));
  const written = join(scratchFolder({ 'r.yaml': 'preset: pretrained\nunknown: 0.1\n' }), 'r.yaml');
  expect(await fingerprint(one, await readRecipe(written))).toBe(await fingerprint(one));
});

test("a gram's weight decides whom the classifier believes, also after a lesson", async () => {
  const confidenceWith = async (weights) => {
    const grams = ['attack', 'envelope'].map((extractor, i) => ({ extractor, weight: weights[i] }));
    const sounds = labelledSounds(['knock', 'hiss'], 2);
    const model = await train(sounds, {
      ...LOCALLY,
      recipe: { augment: false, grams: grams.slice(0, weights.length) },
    });
    return (await model.learn('buzz', synthetic('buzz', 1))).classify(synthetic('trill', 9)).confidence;
  };
  const attackAlone = await confidenceWith([1]);
  expect(await confidenceWith([1000, 0.01])).toBeCloseTo(attackAlone, 3);
  expect(await confidenceWith([1, 1])).not.toBeCloseTo(attackAlone, 3);
});

test('a model is trained on a thread and from the cache, taught, and used by a process that has only its file', async () => {
  const file = tinyNetworkFile();
  const folder = scratchFolder();
  const bank = await writeSoundbank(join(folder, 'bank'), ['buzz', 'trill'], 3);
  const options = { recipe: await withNetwork(file, alone({ seconds: 0 })), cache: join(folder, 'cache') };
  const model = await train(bank, { ...options, threads: 1 });
  let cached = 0;
  const again = await train(bank, {
    ...options,
    threads: 0,
    onProgress: (progress) => (cached = progress.cached),
  });
  expect([cached, again.classify(synthetic('buzz', 9))]).toEqual([6, model.classify(synthetic('buzz', 9))]);
  const taught = await model.learn('knock', synthetic('knock', 1));
  expect(taught.classify(synthetic('knock', 9)).best).toBe('knock');

  const path = join(folder, 'one.model');
  await taught.save(path);
  rmSync(dirname(file), { recursive: true });
  const { stdout, stderr } = await rsb([
    'sound',
    'classify',
    '--model',
    path,
    '--json',
    join(bank, 'trill/1.wav'),
  ]);
  expect([stderr, jsonLines(stdout)[0].label]).toEqual(['', 'trill']);

  const { content } = unpack(readFileSync(path));
  content.probe.features[5] += 1;
  writeFileSync(path, pack(content));
  await expect(loadModel(path)).rejects.toThrow(/code of its features has changed/);
});

test.for([
  ['text', { 'tiny.onnx': 'hello' }, /is not an ONNX network.*Name a \.pt or \.onnx file/],
  ['an empty file', { 'tiny.onnx': '' }, /is not an ONNX network/],
  ['half a file', { 'tiny.onnx': tinyNetwork().onnx.subarray(0, 900) }, /or is cut short/],
  ['PyTorch weights', { 'tiny.onnx': 'PK\x03\x04' }, /not a checkpoint.*cut short/],
  ['an LFS pointer', { 'tiny.onnx': 'version https://git-lfs.github.com/spec/v1' }, /git lfs pull/],
  ['short weights', { 'tiny.onnx.data': 'abcd' }, /needs 1536 bytes of weights.*has 4/],
  [
    'other bands',
    { 'tiny.onnx': tinyNetwork({ bands: 64 }).onnx },
    /takes "spec" \[any, 1, 64, any\].*128.*recipe/,
  ],
  ['a waveform input', { 'tiny.onnx': echoNetwork([1, 0]) }, /takes "in" \[1, any\]/],
  ['only classes', { 'tiny.onnx': echoNetwork([1, 1, 128, 527], [1, 2]) }, /none is clearly its embedding/],
  [
    'an unknown operator',
    { 'tiny.onnx': tinyNetwork({ operator: 'Guess' }).onnx },
    /Runtime cannot run.*Guess/s,
  ],
])('%s gets a clear error', async ([, files, message]) => {
  const refused = withNetwork(tinyNetworkFile({}, files));
  await expect(refused).rejects.toThrow(InputError);
  await expect(refused).rejects.toThrow(message);
});

test('weights must lie in the folder of the network, and the network within the limit', async () => {
  await expect(withNetwork(tinyNetworkFile({ weightsIn: 'gone.bin' }))).rejects.toThrow(
    /"gone.bin".*not beside it/,
  );
  const elsewhere = `${tinyNetworkFile()}.data`;
  for (const weightsIn of [elsewhere, '../tiny.onnx.data', 'a/../../b', '..\\b', 'C:b'])
    await expect(withNetwork(tinyNetworkFile({ weightsIn }))).rejects.toThrow(/outside its folder/);
  const linked = tinyNetworkFile({ weightsIn: 'link' });
  symlinkSync(elsewhere, join(dirname(linked), 'link'));
  await expect(withNetwork(linked)).rejects.toThrow(/outside its folder/);
  await withNetwork(tinyNetworkFile({ weightsIn: 'sub/w' }, { 'sub/w': tinyNetwork().weights }));
  truncateSync(linked, 2 ** 30);
  await expect(withNetwork(linked)).rejects.toThrow(/limit of 512 MiB/);
});

test('a damaged graph is read or refused, never a crash', () => {
  const { onnx } = tinyNetwork({ weightsIn: 'w' });
  fc.assert(
    fc.property(fc.nat(onnx.length - 1), fc.nat(255), (at, byte) => {
      try {
        expect(readGraph(Uint8Array.from(onnx).with(at, byte), 'net').outputs.length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

test('without the runtime, the core works and the error gives the install command', async () => {
  const home = scratchFolder();
  for (const part of ['package.json', 'dist/src', 'dist/wasm'])
    cpSync(join(PROJECT, part), join(home, part), {
      recursive: true,
      filter: (path) => !path.endsWith('.d.ts'),
    });
  for (const name of Object.keys(JSON.parse(readFileSync(join(home, 'package.json'), 'utf8')).dependencies)) {
    mkdirSync(dirname(join(home, 'node_modules', name)), { recursive: true });
    symlinkSync(join(PROJECT, 'node_modules', name), join(home, 'node_modules', name));
  }
  const source = `import { Model, withNetwork } from 'rsb-node/sound';
    console.log(Model.empty().classify({ samples: new Float32Array(99), rate: 8000 }).label);
    await withNetwork(${JSON.stringify(tinyNetworkFile())}).catch((error) => console.log(error.message));`;
  const args = ['--input-type=module', '-e', source];
  const { stdout } = await start(process.execPath, args, { cwd: home, env: { NODE_PATH: '' } }).exited;
  expect(stdout).toMatch(/^unknown\n.*npm install onnxruntime-web/);
});
