import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { InputError } from '../../../../src/errors.js';
import { tabulate } from '../../../../src/sound/dsp/matrix.js';
import { analyserOf } from '../../../../src/sound/features/pretrained/analyser.js';
import { readCheckpoint } from '../../../../src/sound/features/pretrained/checkpoint.js';
import { readNetwork } from '../../../../src/sound/features/pretrained/file.js';
import { mobileNetOf } from '../../../../src/sound/features/pretrained/store.js';
import { needShared } from '../../../support/needs.js';
import {
  archiveOf,
  checkpointOf,
  tinyCheckpointFile,
  tinyTensors,
} from '../../../support/tiny-checkpoint.js';

const spectrogram = (frames) =>
  tabulate(frames, 128, (frame, band) => Math.sin(0.37 * band + 0.11 * frame + 0.003 * band * frame));
const farthest = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));
const pickled = (text) => archiveOf(Buffer.from(text, 'latin1'));

test.for(['mn04_as.pt', 'mn01_random.pt'])(
  "%s gives PyTorch's logits and embedding",
  async (name, context) => {
    const folder = needShared(context, 'data/mn04');
    const expected = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'))[name];
    const network = mobileNetOf(await readNetwork(join(folder, name)));
    // What other lengths leave in the working memory must not matter.
    for (const frames of [1, 333]) network.run(spectrogram(frames));
    const { logits, embedding } = network.run(spectrogram(150));
    expect(farthest(expected.logits, logits)).toBeLessThan(0.001);
    expect(farthest(expected.features, embedding)).toBeLessThan(0.001);
  },
);

test('loudness does not change an analysis, while the sound does', async () => {
  const analyse = analyserOf(await readNetwork(tinyCheckpointFile()));
  const tone = (step, gain) => ({
    rate: 32_000,
    samples: new Float32Array(16_000).map((_, i) => gain * Math.sin(step * i)),
  });
  const [loud, quiet, other] = [tone(0.1, 1), tone(0.1, 2 ** -7), tone(1, 1)].map(analyse);
  expect(quiet).toEqual(loud);
  expect(loud.logits).toHaveLength(527);
  expect(farthest(loud.embedding, other.embedding)).toBeGreaterThan(1e-4);
});

test('a tensor is read by its offset and strides', () => {
  const turned = { shape: [2, 3], strides: [1, 2], offset: 1, values: [9, 1, 4, 2, 5, 3, 6] };
  expect([...readCheckpoint(checkpointOf({ turned })).read('turned').values]).toEqual([1, 2, 3, 4, 5, 6]);
});

const changed = (name, change) => () => {
  const tensors = tinyTensors();
  if (change) Object.assign(tensors[name], change);
  else delete tensors[name];
  return checkpointOf(tensors);
};

test.for([
  ['other code', () => pickled('\x80\x02cdatetime\ndate\n)R.'), /names the code "datetime.date"/],
  ['another opcode', () => pickled('\x80\x04\x93.'), /holds more than weights/],
  ['a long pickle', () => pickled('N'.repeat(2 ** 20 + 1)), /limit of 1 MiB/],
  ['another archive', () => zipSync({ 'a.txt': new Uint8Array(9) }, { level: 0 }), /without PyTorch weights/],
  ['compression', () => zipSync({ 'a/data.pkl': new Uint8Array(99) }), /compressed archive/],
  ['half a file', () => checkpointOf(tinyTensors()).subarray(0, 30_000), /cut short/],
  ['a changed byte', () => checkpointOf(tinyTensors()).fill(7, 500, 501), /damaged/],
  ['a missing layer', changed('features.9.block.1.1.bias'), /lacks the tensor "features.9.block.1.1.bias"/],
  [
    'another shape',
    changed('features.16.0.weight', { shape: [16, 4, 1, 1] }),
    /has the shape \[16, 4, 1, 1\]/,
  ],
  ['values past the end', changed('classifier.2.bias', { offset: 1 }), /"classifier.2.bias" is damaged/],
  [
    'an endless tensor',
    changed('classifier.5.weight', { shape: [2 ** 30, 8], strides: [0, 1] }),
    /is damaged/,
  ],
  ['no numbers', changed('classifier.2.bias', { values: Array(8).fill(Number.NaN) }), /not finite/],
])('a checkpoint with %s is refused with the cause', async ([, content, message]) => {
  const refused = readNetwork(tinyCheckpointFile(content()));
  await expect(refused).rejects.toThrow(InputError);
  await expect(refused).rejects.toThrow(message);
});

/** Its own refusals are plain errors; a slip of the reader would be a TypeError or a RangeError. */
function readOrRefused(bytes) {
  try {
    const { shape, values } = readCheckpoint(bytes).read('a');
    return values.length === shape.reduce((a, b) => a * b, 1);
  } catch (error) {
    return error.constructor === Error && /^its? /.test(error.message);
  }
}

test('a damaged archive or pickle is read or refused, never a crash', () => {
  const whole = checkpointOf({ a: { shape: [2, 2], values: [1, 2, 3, 4] } });
  const pickle = whole.subarray(whole.indexOf('\x80\x02', 0, 'latin1'), whole.indexOf('RtRu.') + 5);
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const damaged = (bytes, changes) => {
    const copy = Buffer.from(bytes);
    for (const [at, value] of changes) copy[at % copy.length] = value;
    return copy;
  };
  const around = (inner) => archiveOf(inner, { 0: new Uint8Array(16) });
  expect(readCheckpoint(around(pickle)).read('a').shape).toEqual([2, 2]);
  fc.assert(fc.property(damage, (changes) => readOrRefused(damaged(whole, changes))));
  fc.assert(fc.property(damage, (changes) => readOrRefused(around(damaged(pickle, changes)))));
  const opcodes = fc.array(fc.constantFrom(...'(N)t}suQRb\x85\x86', 'K\x01', 'q\x00', 'h\x00', '.'));
  fc.assert(fc.property(opcodes, (codes) => readOrRefused(pickled(codes.join('')))));
});
