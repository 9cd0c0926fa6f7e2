import { CaptureClock } from '../../../audio/capture/clock.js';
import { blockToChunk } from '../../../audio/chunk.js';
import { type Bus, type Informer, InputError, SoundChunk } from '../../../browser.js';
import { messageOf } from '../../../errors.js';
import { now } from '../../../event/clock.js';
import { MARKS } from '../../../hearing/scopes.js';

/** These are made for speech, and would remove or reshape the very sounds that are to be learnt. */
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
/** A listener that stalls for less than this, in milliseconds, loses nothing. */
const LIVE = { maxAge: 10_000 };

const ADVICE: Readonly<Record<string, string>> = {
  NotAllowedError: 'The browser may not use the microphone. Allow it beside the address bar, and try again.',
  NotFoundError: 'The browser finds no microphone. Plug one in, and try again.',
  NotReadableError: 'The microphone cannot be opened. Close other programs that use it, and try again.',
};

async function openDevice(): Promise<MediaStream> {
  if (!navigator.mediaDevices) {
    throw new InputError(
      'Browsers offer the microphone only to localhost and HTTPS. Give rsb web --certfile and --keyfile.',
    );
  }
  return navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED }).catch((error: Error) => {
    throw new InputError(ADVICE[error.name] ?? `The microphone cannot be used: ${messageOf(error)}`);
  });
}

/** Publishes the browser's microphone as a stream of SoundChunks. */
export class Microphone {
  readonly #stream: MediaStream;
  readonly #informer: Informer<SoundChunk>;
  readonly #context = new AudioContext();
  readonly #clock = new CaptureClock(this.#context.sampleRate);
  #stopped = false;

  private constructor(stream: MediaStream, informer: Informer<SoundChunk>) {
    this.#stream = stream;
    this.#informer = informer;
  }

  /** `onLost` is called if the device is unplugged or the permission withdrawn. */
  static async start(bus: Bus, scope: string, onLost: () => void): Promise<Microphone> {
    const stream = await openDevice();
    const microphone = new Microphone(stream, await bus.informer(scope, { type: SoundChunk, live: LIVE }));
    stream.getAudioTracks()[0].onended = onLost;
    // A stream that stops without its end would count against a listener's health.
    addEventListener('pagehide', () => microphone.#stopped || onLost(), { once: true });
    await microphone.#capture().catch((error: unknown) => {
      microphone.stop();
      throw error;
    });
    return microphone;
  }

  stop(): void {
    if (this.#stopped) return;
    this.#publish(new Float32Array(0), { [MARKS.end]: '1' });
    this.#stopped = true;
    for (const track of this.#stream.getTracks()) track.stop();
    void this.#context.close();
    void this.#informer.close();
  }

  async #capture(): Promise<void> {
    await this.#context.audioWorklet.addModule('capture-worklet.js');
    const mono = { channelCount: 1, channelCountMode: 'explicit', numberOfOutputs: 0 } as const;
    const node = new AudioWorkletNode(this.#context, 'capture', mono);
    node.port.onmessage = ({ data }: MessageEvent<Float32Array>) => this.#publish(data);
    this.#context.createMediaStreamSource(this.#stream).connect(node);
    await this.#context.resume();
  }

  #publish(samples: Float32Array, userInfos?: Record<string, string>): void {
    this.#clock.arrived(samples.length, now() / 1e6);
    const createTime = 1e6 * this.#clock.stamp(samples.length);
    if (this.#stopped) return;
    const chunk = blockToChunk({ samples, rate: this.#context.sampleRate });
    this.#informer.publish(chunk, { createTime, userInfos }).catch(() => {});
  }
}
