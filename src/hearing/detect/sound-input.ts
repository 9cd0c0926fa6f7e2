import { isDeepStrictEqual } from 'node:util';
import type { SignalFault } from '../../audio/intake/faults.js';
import { checkHandler, type Intake } from '../../component/intake.js';
import type { OptionValues } from '../../component/options.js';
import type { ComponentContext } from '../../component/types.js';
import type { EventKey } from '../../event/event-id.js';
import { messageWithPlace } from '../../files/place.js';
import type { Segmenter } from '../../sound/find/segment.js';
import type { MicrophoneArray } from '../../sound/locate/array.js';
import type { segmenterFor } from '../../sound/model/recognize.js';
import type { Detection } from '../heard.js';
import type { RecipeInUse } from '../model/in-use.js';
import { AudioInput } from '../streams/audio-input.js';
import { type DETECTOR_OPTIONS, detectorFrom } from './options.js';

/** What cuts the sounds. Without a model or a segmenter, it is a detector with the component's options. */
export interface Cutting {
  /** Cut as this model or recipe asks, also after it is reloaded. */
  model?: RecipeInUse;
  /** Makes the segmenter of each stream, and again when its format changes. */
  segmenter?: (rate: number) => Segmenter;
  /** Listen to this array's microphones, and give each sound its direction. */
  array?: MicrophoneArray;
  /** With a room model, takes each sound as soon as it has a name. The event that it publishes is handed on as `early`. */
  onOnset?: (sound: Detection) => Promise<EventKey> | undefined;
}

/** A user's segmenter may keep what it is given. */
const withOwnSamples = (segmenter: Segmenter): Segmenter => ({
  push: (samples) => segmenter.push(samples.slice()),
  flush: () => segmenter.flush(),
});

/** Audio, cut into sounds in this process. */
export class SoundInput extends AudioInput {
  readonly #component: ComponentContext;
  /** Loaded before the first audio is taken. */
  #code!: typeof import('./cutting.js');

  /** @internal */
  constructor(intake: Intake) {
    super(intake);
    this.#component = intake.component;
  }

  /**
   * Calls `handler` with each sound when it has ended, one at a time. No sound spans a gap, and one that is
   * open when its stream ends or the component stops is still handed over. If it throws, only that sound is lost.
   */
  onSound(handler: (sound: Detection) => unknown, { model, segmenter, array, onOnset }: Cutting = {}): void {
    checkHandler(handler, 'onSound');
    const cut = segmenter ? (rate: number) => withOwnSamples(segmenter(rate)) : this.#segmenterOf(model);
    this.prepare(async () => {
      this.#code = await import('./cutting.js');
      if (!segmenter && !model?.recipe.room) this.#code.warmUpDetector(cut);
    });
    this.follow(
      (stream, epoch) =>
        new this.#code.SoundFollower(
          stream,
          epoch,
          cut,
          {
            onSound: (sound) => this.#deliver(sound, handler),
            onOnset: (sound) => this.#deliver(sound, onOnset),
          },
          {
            useChannels: this.useChannels,
            onFault: (fault) => this.#warnOf(fault, stream.source),
          },
          array,
        ),
    );
  }

  #segmenterOf(model: RecipeInUse | undefined): (rate: number) => Segmenter {
    const flags = this.#component.options as OptionValues<typeof DETECTOR_OPTIONS>;
    const source = (): Parameters<typeof segmenterFor>[0] => model?.current ?? { recipe: model?.recipe };
    const detector = detectorFrom(flags, source());
    model?.onChange((recipe, previous) => {
      const listens = (recipe.room ?? previous.room) !== undefined;
      if (listens || !isDeepStrictEqual(recipe.windows, previous.windows)) void this.restart();
    });
    return (rate) => this.#code.segmenterFor(source(), detector, model?.sensitivity)(rate);
  }

  #warnOf({ kind, channels, rate, message }: SignalFault, scope: string): void {
    const details = { code: 'SIGNAL_FAULT', scope, kind, channels, rate };
    this.#component.warn(`${kind} ${scope}`, `On ${scope}: ${message}`, details);
  }

  async #deliver<Result>(
    sound: Detection,
    handler?: (sound: Detection) => Result,
  ): Promise<Awaited<Result> | undefined> {
    if (!handler) return undefined;
    const { source: scope, duration } = sound;
    this.#component.log.debug({ scope, duration }, `a sound on ${scope}`);
    try {
      return await handler(sound);
    } catch (error) {
      const message = `Lost a sound of ${scope}: ${messageWithPlace(error)}`;
      this.#component.warn(`sound ${scope}`, message, { code: 'HANDLER_FAILED', scope });
      return undefined;
    }
  }
}
