// What an ONNX file says about itself: its inputs, its outputs, and the files that hold its weights.
import { createRequire } from 'node:module';
import type { Type } from 'protobufjs';
import { InputError } from '../../../errors.js';

/** An input or an output. An axis of any length is 0; without a declared shape there are no axes. */
export interface Port {
  name: string;
  isFloat: boolean;
  shape: number[];
}

export interface Graph {
  inputs: Port[];
  outputs: Port[];
  /** The least size in bytes of each file of weights, by the name that the graph gives it. */
  weightFiles: Map<string, number>;
}

/** The few fields of ONNX's messages that are read here, under their numbers in the standard. */
const SCHEMA = `syntax = "proto3";
message Model { int32 version = 1; Graph graph = 7; }
message Graph { repeated Node nodes = 1; repeated Tensor tensors = 5; repeated Value inputs = 11; repeated Value outputs = 12; }
message Node { repeated Attribute attributes = 5; }
message Attribute { Tensor tensor = 5; Graph graph = 6; }
message Tensor { string name = 8; repeated Entry external = 13; }
message Entry { string key = 1; string value = 2; }
message Value { string name = 1; Type type = 2; }
message Type { TensorType tensor = 1; }
message TensorType { int32 element = 1; Shape shape = 2; }
message Shape { repeated Axis axes = 1; }
message Axis { int32 length = 1; }`;
const FLOAT32 = 1;

interface TensorMessage {
  name: string;
  external: { key: string; value: string }[];
}

interface ValueMessage {
  name: string;
  type?: { tensor?: { element: number; shape?: { axes: { length: number }[] } } };
}

interface GraphMessage {
  nodes: { attributes: { tensor?: TensorMessage; graph?: GraphMessage }[] }[];
  tensors: TensorMessage[];
  inputs: ValueMessage[];
  outputs: ValueMessage[];
}

let modelType: Type | undefined;

function decode(bytes: Uint8Array): GraphMessage | undefined {
  // Loaded on use, since a checkpoint needs none of it.
  modelType ??= (createRequire(import.meta.url)('protobufjs') as typeof import('protobufjs'))
    .parse(SCHEMA)
    .root.lookupType('Model');
  try {
    const model = modelType.decode(bytes);
    const { version, graph } = model as unknown as { version: number; graph?: GraphMessage };
    return version > 0 ? graph : undefined;
  } catch {
    return undefined;
  }
}

function tensorsOf({ tensors, nodes }: GraphMessage): TensorMessage[] {
  const attributes = nodes.flatMap((node) => node.attributes);
  return [
    ...tensors,
    ...attributes.flatMap(({ tensor, graph }) => tensor ?? (graph ? tensorsOf(graph) : [])),
  ];
}

function weightFilesOf(graph: GraphMessage): Map<string, number> {
  const files = new Map<string, number>();
  for (const { external } of tensorsOf(graph)) {
    const { location, offset, length } = Object.fromEntries(external.map(({ key, value }) => [key, value]));
    if (location === undefined) continue;
    files.set(location, Math.max(files.get(location) ?? 0, (Number(offset) || 0) + (Number(length) || 0)));
  }
  return files;
}

const portOf = ({ name, type }: ValueMessage): Port => ({
  name,
  isFloat: type?.tensor?.element === FLOAT32,
  shape: type?.tensor?.shape?.axes.map(({ length }) => Math.max(0, length)) ?? [],
});

function remedyFor(bytes: Uint8Array): string {
  const beginning = Buffer.from(bytes.subarray(0, 40)).toString('latin1');
  if (beginning.startsWith('version https://git-lfs')) return 'It is a Git LFS pointer. Run "git lfs pull"';
  if (beginning.startsWith('\x80'))
    return 'It looks like weights of PyTorch before 1.6. Save them with a later one';
  if (beginning.startsWith('RSBSOUND')) return 'It is a sound model. Give it with --model';
  return 'Name a .pt or .onnx file, or copy it again';
}

/** `source` names the file in an error. */
export function readGraph(bytes: Uint8Array, source: string): Graph {
  const graph = decode(bytes);
  if (!graph || graph.outputs.length === 0)
    throw new InputError(`${source} is not an ONNX network, or is cut short. ${remedyFor(bytes)}.`);
  // Older exporters list the weights among the inputs.
  const weights = new Set(graph.tensors.map(({ name }) => name));
  return {
    inputs: graph.inputs.filter(({ name }) => !weights.has(name)).map(portOf),
    outputs: graph.outputs.map(portOf),
    weightFiles: weightFilesOf(graph),
  };
}

export const describePorts = (ports: readonly Port[]): string =>
  ports
    .map(({ name, shape, isFloat }) => {
      const axes = shape.map((length) => length || 'any').join(', ');
      return `"${name}" [${axes}]${isFloat ? '' : ' (not float32)'}`;
    })
    .join(', ') || 'none';
