// Runs on the browser's audio thread, and hands the microphone's samples to the page in chunks.
declare const sampleRate: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;

const CHUNK_SECONDS = 0.04;

class Capture extends AudioWorkletProcessor {
  readonly #chunk = new Float32Array(Math.round(CHUNK_SECONDS * sampleRate));
  #filled = 0;

  process([[samples]]: Float32Array[][]): boolean {
    for (const sample of samples ?? []) {
      this.#chunk[this.#filled++] = sample;
      if (this.#filled < this.#chunk.length) continue;
      this.port.postMessage(this.#chunk);
      this.#filled = 0;
    }
    return true;
  }
}

registerProcessor('capture', Capture);

export {};
