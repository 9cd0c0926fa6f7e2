// ONNX networks that are small enough to generate: a mean over time, then a dense layer.
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { scratchFolder } from './folders.js';

const Model = protobuf
  .parse(`syntax = "proto2";
message Model { optional int32 version = 1; optional Graph graph = 7; repeated Operators operators = 8; }
message Operators { optional int32 version = 2; }
message Graph { repeated Node nodes = 1; optional string name = 2; repeated Tensor tensors = 5; repeated Value inputs = 11; repeated Value outputs = 12; }
message Node { repeated string inputs = 1; repeated string outputs = 2; optional string type = 4; repeated Attribute attributes = 5; }
message Attribute { optional string name = 1; optional int32 integer = 3; repeated int64 integers = 8; optional int32 type = 20; }
message Tensor { repeated int64 shape = 1; optional int32 element = 2; optional string name = 8; optional bytes data = 9; repeated Entry external = 13; optional int32 place = 14; }
message Entry { optional string key = 1; optional string value = 2; }
message Value { optional string name = 1; optional Type type = 2; }
message Type { optional TensorType tensor = 1; }
message TensorType { optional int32 element = 1; optional Shape shape = 2; }
message Shape { repeated Axis axes = 1; }
message Axis { optional int32 length = 1; optional string name = 2; }`)
  .root.lookupType('Model');

/** Each is heard when the bands around its frequency in Hz are louder than the rest. */
export const TINY_CLASSES = { Hum: 200, 'Beep, bleep': 1000, Whistle: 3500 };

const port = (name, shape) => ({
  name,
  type: {
    tensor: {
      element: 1,
      shape: { axes: shape.map((length, axis) => (length ? { length } : { name: `${name}${axis}` })) },
    },
  },
});

const meanOver = (axes, input, output) => ({
  type: 'ReduceMean',
  inputs: [input],
  outputs: [output],
  attributes: [
    { name: 'axes', integers: axes, type: 7 },
    { name: 'keepdims', integer: 0, type: 2 },
  ],
});

const encode = (graph) =>
  Model.encode({ version: 8, operators: [{ version: 13 }], graph: { name: 'tiny', ...graph } }).finish();

/** With EfficientAT's shapes. Its embedding is the mean of each band. `weightsIn` names a second file. */
export function tinyNetwork({
  bands = 128,
  frames = 0,
  weightsIn,
  operator = 'Gemm',
  gain = 12,
  declared = true,
} = {}) {
  const centres = Object.values(TINY_CLASSES).map(
    (frequency) => (129 * Math.log1p(frequency / 700)) / Math.log1p(15_000 / 700) - 1,
  );
  const dense = new Float32Array(bands * centres.length).map((_, at) => {
    const distance = Math.abs(Math.floor(at / centres.length) - Math.round(centres[at % centres.length]));
    return gain * (distance <= 1 ? 1 / 3 : distance === 6 ? -1 / 2 : 0);
  });
  const weights = Buffer.from(dense.buffer);
  const external = Object.entries({ location: weightsIn, offset: '0', length: `${weights.length}` });
  const place = weightsIn
    ? { place: 1, external: external.map(([key, value]) => ({ key, value })) }
    : { data: weights };
  const bias = Buffer.from(new Float32Array(centres.length).fill(-6).buffer);
  const onnx = encode({
    nodes: [
      meanOver([1, 3], 'spec', 'features'),
      { type: operator, inputs: ['features', 'dense', 'bias'], outputs: ['logits'] },
    ],
    tensors: [
      { name: 'dense', element: 1, shape: [bands, centres.length], ...place },
      { name: 'bias', element: 1, shape: [centres.length], data: bias },
    ],
    inputs: [port('spec', [0, 1, bands, frames])],
    outputs: [port('logits', [0, declared && centres.length]), port('features', [0, declared && bands])],
  });
  return { onnx, weights };
}

/** Its output `echo` is its input, or the mean of that over `axes`. */
export const echoNetwork = (shape, axes?) =>
  encode({
    nodes: [axes ? meanOver(axes, 'in', 'echo') : { type: 'Identity', inputs: ['in'], outputs: ['echo'] }],
    inputs: [port('in', shape)],
    outputs: [
      port(
        'echo',
        shape.filter((_, axis) => !axes?.includes(axis)),
      ),
    ],
  });

export const CLASS_TABLE = `index,mid,display_name\n${Object.keys(TINY_CLASSES)
  .map((name, index) => `${index},/m/${index},"${name}"\n`)
  .join('')}`;

/** The path of a tiny network, with its weights and class names beside it. `files` replace those. */
export function tinyNetworkFile(options = {}, files = {}) {
  const { onnx, weights } = tinyNetwork({ weightsIn: 'tiny.onnx.data', ...options });
  const all = { 'tiny.onnx': onnx, 'tiny.onnx.data': weights, 'class_labels_indices.csv': CLASS_TABLE };
  return join(scratchFolder({ ...all, ...files }), 'tiny.onnx');
}
