import { WasmInstance } from '../../../../files/wasm.js';

type Windows = (
  frame: number,
  frames: number,
  frameSize: number,
  places: number,
  step: number,
  length: number,
  row: number,
  stride: number,
) => void;

/** Those of assembly/network.ts. */
interface Kernels {
  product(
    a: number,
    aRow: number,
    aStep: number,
    b: number,
    c: number,
    rows: number,
    depth: number,
    columns: number,
  ): void;
  transpose(from: number, rows: number, columns: number, to: number): void;
  gather: Windows;
  scatter: Windows;
  gate(sums: number, from: number, to: number, length: number, gains: number, width: number): void;
  blend(x: number, keep: number, y: number, gain: number, length: number): void;
}

export type NetworkMemory = WasmInstance<Kernels>;

export const networkMemory = (): NetworkMemory => new WasmInstance('network');
