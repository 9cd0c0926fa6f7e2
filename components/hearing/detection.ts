import { messageOf } from '../../src/errors.js';
import { MARKS } from '../../src/event/hearing-scopes.js';
import { SoundChunk } from '../../src/payload/generated/messages.js';
import type { Segmenter } from '../../src/sound/detect/segment.js';
import type { Gap } from '../../src/sound/detect/stream-segmenter.js';
import type { Component } from '../runtime/component.js';
import type { Intake } from '../runtime/intake.js';
import { AudioSources, type SourceLimits } from './audio-sources.js';
import type { Detection } from './heard.js';

export interface DetectionOptions extends SourceLimits {
  segmenter: (rate: number) => Segmenter;
  onSound: (detection: Detection) => Promise<unknown>;
}

const TICK_MS = 100;

function describeGap({ reason, lost, duration, format }: Gap): string {
  if (reason === 'format') return `its format changed to ${format.rate} Hz, ${format.channels} channel(s)`;
  const seconds = `${duration.toFixed(3)} s`;
  return reason === 'lost'
    ? `${lost} chunk(s) are missing, ${seconds}`
    : `its capture time jumped by ${seconds}`;
}

/** The first stage, in the detector and in the recognizer: from the chunks of any number of streams to sounds. */
export class SoundDetection {
  readonly #component: Component;
  readonly #intake: Intake;
  readonly #onSound: DetectionOptions['onSound'];
  readonly #sources: AudioSources;
  #delivered: Promise<void> = Promise.resolve();
  #delivering = 0;
  #caughtUp = false;

  constructor(component: Component, intake: Intake, { onSound, ...options }: DetectionOptions) {
    const { log, warnings } = component;
    this.#component = component;
    this.#intake = intake;
    this.#onSound = onSound;
    this.#sources = new AudioSources({
      ...options,
      missing: () => intake.reader.lost + intake.reader.dropped,
      onChange: (scope, change) => log.info({ scope }, `the audio on ${scope} ${change}`),
      onGap: (scope, gap) => {
        const { reason, lost, duration } = gap;
        const message = `A gap in the audio on ${scope}: ${describeGap(gap)}.`;
        warnings.add(`${reason} ${scope}`, message, { code: 'AUDIO_GAP', scope, reason, lost, duration });
      },
    });
  }

  /** Returns when the component has stopped and the sounds that were open are out. */
  async run(): Promise<void> {
    const ticker = setInterval(() => this.#tick(), TICK_MS).unref();
    await this.#intake.run(SoundChunk, (event) => {
      this.#caughtUp ||= this.#intake.reader.pending === 0;
      // With the output below the input scope, segments would go round for ever.
      if (MARKS.onset in event.userInfos) return undefined;
      return this.#deliver(this.#sources.push(event, this.#intake.branchOf(event)));
    });
    clearInterval(ticker);
    this.restart();
    await this.#delivered;
  }

  /** Closes all open sounds. Streams go on with new segmenters. */
  restart(): void {
    void this.#deliver(this.#sources.endAll());
  }

  /**
   * Silence is counted in ticks, not on a clock, and only while chunks could have been taken: time spent
   * computing, frozen, held back by a listener or away from the bus says nothing about a source.
   */
  #tick(): void {
    const { reader, endpoint } = this.#intake;
    const listening = this.#caughtUp || (reader.pending === 0 && this.#delivering === 0);
    this.#caughtUp = false;
    if (listening && endpoint.bus.connected) void this.#deliver(this.#sources.wait(TICK_MS));
  }

  #deliver(detections: Detection[]): Promise<void> | undefined {
    if (detections.length === 0) return undefined;
    this.#delivering++;
    this.#delivered = this.#delivered.then(async () => {
      for (const detection of detections) await this.#deliverOne(detection);
      this.#delivering--;
    });
    return this.#delivered;
  }

  async #deliverOne(detection: Detection): Promise<void> {
    const { source: scope, sound, onset, offset } = detection;
    this.#component.log.debug({ scope, duration: (offset - onset) / sound.rate }, `a sound on ${scope}`);
    try {
      await this.#onSound(detection);
    } catch (error) {
      this.#component.warnings.add(`sound ${scope}`, `Lost a sound of ${scope}: ${messageOf(error)}`, {
        scope,
      });
    }
  }
}
