import { addAbortSignal } from 'node:stream';
import { Capture } from '../src/audio/capture/capture.js';
import { CaptureClock } from '../src/audio/capture/clock.js';
import type { CaptureProgram, CaptureRequest } from '../src/audio/capture/programs.js';
import { PcmSplitter } from '../src/audio/capture/raw-pcm.js';
import { type AudioBlock, frameCount } from '../src/audio/sound.js';
import { now } from '../src/event/clock.js';
import { delay } from '../src/schedule.js';
import { Component, type ComponentSettings } from './runtime/component.js';
import { AudioOut } from './sending/audio-out.js';

export interface MicrophoneSettings extends ComponentSettings, CaptureRequest {
  /** The programs to try, in order. */
  from: readonly CaptureProgram[] | 'stdin';
  /** Seconds. */
  chunk: number;
}

/** Ctrl-C reaches the capture program too, and its end may be seen before the signal. */
const SIGNAL_LAG_MS = 200;
/** Microseconds. A larger difference between the two clocks means that the system's was set. */
const CLOCK_STEP = 250_000;

/** Turns seconds on the monotonic clock into microseconds since the Unix epoch. */
function calendar(): (seconds: number) => number {
  let offset = -Infinity;
  return (seconds) => {
    const current = now() - performance.now() * 1000;
    if (Math.abs(current - offset) > CLOCK_STEP) offset = current;
    return offset + seconds * 1e6;
  };
}

async function forward(
  input: AsyncIterable<Buffer>,
  out: AudioOut,
  settings: MicrophoneSettings,
): Promise<void> {
  const splitter = new PcmSplitter(settings, settings.chunk);
  const clock = new CaptureClock(settings.rate);
  const dateOf = calendar();
  const bits = settings.encoding.bytes <= 2 ? 16 : 24;
  const publish = async (blocks: AudioBlock[]): Promise<void> => {
    for (const block of blocks) await out.publish({ ...block, bits }, dateOf(clock.stamp(frameCount(block))));
  };
  try {
    for await (const bytes of input) {
      clock.arrived(bytes.length / splitter.frameBytes, performance.now() / 1000);
      await publish(splitter.push(bytes));
    }
  } finally {
    await publish(splitter.flush());
    await out.end();
  }
}

/** Publishes live audio, until it is stopped or its standard input ends. */
export function runMicrophone(settings: MicrophoneSettings): Promise<void> {
  const { from, rate, channels } = settings;
  return Component.run(settings, async (component) => {
    const { signal } = component;
    const out = await AudioOut.open(component, settings);
    const route = `to ${out.endpoint.scope}, ${rate} Hz, ${channels} channel(s)`;
    if (from === 'stdin') {
      await component.ready(`from standard input ${route}`);
      return forward(addAbortSignal(signal, process.stdin), out, settings).catch((error: unknown) => {
        if (!signal.aborted) throw error;
      });
    }
    const onRemark = (line: string): void => component.warnings.add('capture', line);
    const capture = await Capture.start(from, settings, { signal, onRemark });
    if (!capture) return;
    await Promise.all([
      forward(capture.bytes(), out, settings),
      component.ready(`from ${capture.program} ${route}`),
    ]).catch((error: unknown) => {
      capture.close();
      throw error;
    });
    await delay(SIGNAL_LAG_MS, signal);
    if (!signal.aborted) throw await capture.failure();
  });
}
