// Checkpoints as PyTorch writes them, small enough to generate.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { scratchFolder } from './folders.js';

const bytes = (text) => Buffer.from(text, 'latin1');
const int = (value) => Buffer.concat([bytes('J'), Buffer.from(Int32Array.of(value).buffer)]);
const text = (value) => Buffer.concat([bytes('X'), int(value.length).subarray(1), bytes(value)]);
const tuple = (...items) => Buffer.concat([bytes('('), ...items, bytes('t')]);
const countOf = (shape) => shape.reduce((a, b) => a * b, 1);

export const archiveOf = (pickle, storages = {}) =>
  Buffer.from(zipSync({ tiny: { 'data.pkl': pickle, data: storages } }, { level: 0 }));

/** `tensors` has, by name, a shape and values, and perhaps an offset and strides. */
export function checkpointOf(tensors) {
  const items = Object.entries(tensors).flatMap(([name, { shape, values, offset = 0, strides }], key) => [
    text(name),
    bytes('ctorch._utils\n_rebuild_tensor_v2\n('),
    tuple(
      text('storage'),
      bytes('ctorch\nFloatStorage\n'),
      text(`${key}`),
      text('cuda:0'),
      int(values.length),
    ),
    bytes('Q'),
    int(offset),
    tuple(...shape.map(int)),
    tuple(...(strides ?? shape.map((_, axis) => countOf(shape.slice(axis + 1)))).map(int)),
    bytes('\x89ccollections\nOrderedDict\n)RtR'),
  ]);
  const storages = Object.values(tensors).map(
    ({ values }) => new Uint8Array(Float32Array.from(values).buffer),
  );
  return archiveOf(Buffer.concat([bytes('\x80\x02}('), ...items, bytes('u.')]), { ...storages });
}

/** A MobileNet of eight channels throughout, with seeded weights. */
export function tinyTensors() {
  const tensors = {};
  let seed = 1;
  const random = () => {
    seed = (seed * 16_807) % 2_147_483_647;
    return seed / 2 ** 30 - 1;
  };
  const add = (name, shape, value) => {
    tensors[name] = { shape, values: Array.from({ length: countOf(shape) }, value) };
  };
  const convolution = (name, inputs, size) => {
    add(`${name}.0.weight`, [8, inputs, size, size], () => (2 * random()) / size / Math.sqrt(inputs));
    for (const [part, value] of Object.entries({ weight: 1, bias: 0.1, running_mean: 0, running_var: 1 }))
      add(`${name}.1.${part}`, [8], () => value);
  };
  const dense = (name, outputs) => {
    add(`${name}.weight`, [outputs, 8], random);
    add(`${name}.bias`, [outputs], random);
  };
  convolution('features.0', 1, 3);
  for (let block = 1; block <= 15; block++) {
    const isExcited = (block >= 4 && block <= 6) || block >= 11;
    convolution(`features.${block}.block.0`, 1, 3);
    for (const layer of isExcited ? [1, 2] : [])
      dense(`features.${block}.block.1.conc_se_layers.0.fc${layer}`, 8);
    convolution(`features.${block}.block.${isExcited ? 2 : 1}`, 8, 1);
  }
  convolution('features.16', 8, 1);
  dense('classifier.2', 8);
  dense('classifier.5', 527);
  return tensors;
}

export function tinyCheckpointFile(content = checkpointOf(tinyTensors())) {
  const path = join(scratchFolder(), 'tiny.pt');
  writeFileSync(path, content);
  return path;
}
