// The detector's own transform. A live stream gives it one frame at a time, where spectra.ts would compute four,
// and where stored models' sounds are cut depends on its exact numbers.
import { WasmInstance } from '../../files/wasm.js';

interface Kernels {
  workSize(size: number): number;
  setUp(size: number, frame: number, taper: number, work: number): void;
  transform(length: number): void;
  meanPower(first: number, end: number): number;
}

const MAX_SHARED = 16;

/** The Hann-windowed spectrum of the frame last transformed. White noise has its own power in every bin. */
export class FrameSpectrum {
  static readonly #shared = new Map<number, FrameSpectrum>();

  /** Streams with frames of one length share an instance, so its spectrum is to be read at once. */
  static of(length: number): FrameSpectrum {
    const spectrum = FrameSpectrum.#shared.get(length) ?? new FrameSpectrum(length);
    if (FrameSpectrum.#shared.size > MAX_SHARED) FrameSpectrum.#shared.clear();
    FrameSpectrum.#shared.set(length, spectrum);
    return spectrum;
  }

  /** Of the transform; a bin is `rate / size` Hz wide. */
  readonly size: number;
  readonly #kernels: Kernels;
  readonly #frame: Float32Array;

  private constructor(length: number) {
    this.size = 2 ** Math.ceil(Math.log2(length));
    const gain = Math.sqrt(8 / 3 / length);
    const taper = new Float32Array(this.size).map((_, i) =>
      i < length ? gain * Math.sin((Math.PI * (i + 0.5)) / length) ** 2 : 0,
    );
    const wasm = new WasmInstance<Kernels>('band-power');
    const frame = wasm.allocate(this.size);
    wasm.kernels.setUp(this.size, frame, wasm.store(taper), wasm.allocate(wasm.kernels.workSize(this.size)));
    this.#kernels = wasm.kernels;
    this.#frame = wasm.floats(frame, length);
  }

  transform(frame: Float32Array): void {
    this.#frame.set(frame);
    this.#kernels.transform(frame.length);
  }

  /** Over the bins from `first`, which is at least 1, up to but not including `end`. */
  meanPower(first: number, end: number): number {
    return this.#kernels.meanPower(first, end);
  }
}
