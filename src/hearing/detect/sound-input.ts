import { isDeepStrictEqual } from 'node:util';
import { CUT_SHOWN_MS, type SignalFault } from '../../audio/intake/faults.js';
import { checkedFunction } from '../../checks.js';
import type { EventInput } from '../../component/event-input.js';
import type { OptionValues } from '../../component/options.js';
import type { ComponentContext } from '../../component/types.js';
import type { EventKey } from '../../event/event-id.js';
import { messageWithPlace } from '../../files/place.js';
import type { Finder } from '../../sound/find/finder.js';
import type { Segmenter } from '../../sound/find/segment.js';
import type { MicrophoneArray } from '../../sound/locate/array.js';
import type { Model } from '../../sound/model/model.js';
import type { Classification } from '../../sound/name/classification.js';
import type { ModelSource } from '../../sound/namer.js';
import type { Detection } from '../heard.js';
import type { ModelInUse, RecipeInUse } from '../model/in-use.js';
import { followSensitivity } from '../model/sensitivity.js';
import { AudioInput } from '../streams/audio-input.js';
import { DETECTOR_OPTIONS, detectorFrom } from './options.js';
import type { MakeRecognizer } from './sound-follower.js';

/** How sounds are heard. Without a model or a segmenter, a detector with the component's options finds them. */
export interface SoundOptions<Heard = Detection> {
  /** Hear as this model or recipe asks, also after it is reloaded or taught. A model names each sound too. */
  model?: RecipeInUse | Model;
  /** Makes the segmenter of each stream, and again when its format changes. Its sounds are not named. */
  segmenter?: (rate: number) => Segmenter;
  /** Listen to this array's microphones, and give each sound its direction. */
  array?: MicrophoneArray;
  /** Takes each sound that has a name before its end. The event that it publishes is handed on as `early`. */
  onOnset?: (sound: Heard) => Promise<EventKey> | undefined;
}

type NamedDetection = Detection & { readonly classification: Classification };

/** A user's segmenter may keep what it is given. */
const finderOf = (create: (rate: number) => Segmenter): Finder => ({
  create(rate) {
    const segmenter = create(rate);
    return { push: (samples) => segmenter.push(samples.slice()), flush: () => segmenter.flush() };
  },
});

/** Audio, cut into sounds in this process. */
export class SoundInput extends AudioInput {
  readonly #component: ComponentContext;

  /** @internal */
  constructor(events: EventInput) {
    super(events);
    this.#component = events.component;
  }

  /**
   * Calls `handler` with each sound when it has ended, one at a time. No sound spans a gap, and one that is
   * open when its stream ends or the component stops is still handed over. If it throws, only that sound is lost.
   */
  onSound(
    handler: (sound: NamedDetection) => unknown,
    options: SoundOptions<NamedDetection> & { model: ModelInUse | Model; segmenter?: undefined },
  ): void;
  /** Without a model file or with a segmenter, the sounds have no `classification`. */
  onSound(handler: (sound: Detection) => unknown, options?: SoundOptions): void;
  onSound(handler: (sound: never) => unknown, options: SoundOptions<never> = {}): void {
    checkedFunction(handler, 'The handler of onSound()');
    this.#hear(handler as (sound: Detection) => unknown, options as SoundOptions, !options.segmenter);
  }

  /**
   * Like `onSound`, but leaves naming and deciding to later stages. So it also gives what a model would pass
   * over, and sounds that have only begun.
   */
  onCandidate(handler: (candidate: Detection) => unknown, options: Omit<SoundOptions, 'onOnset'> = {}): void {
    checkedFunction(handler, 'The handler of onCandidate()');
    this.#hear(handler, options, false);
  }

  #hear(handler: (sound: Detection) => unknown, options: SoundOptions, names: boolean): void {
    const { model, segmenter, array, onOnset } = options;
    const inUse = model && 'onChange' in model ? model : undefined;
    const source = (inUse ? inUse.current && inUse : model && { current: model }) as ModelSource | undefined;
    let code: typeof import('./sound-follower.js');
    let make: MakeRecognizer;
    this.prepare(async () => {
      code = await import('./sound-follower.js');
      const finder = (): Finder =>
        segmenter ? finderOf(segmenter) : (source?.current.parts.finder ?? code.plainFinder(inUse?.recipe));
      const flags = this.#component.options as OptionValues<typeof DETECTOR_OPTIONS>;
      let detector = detectorFrom(flags, finder());
      this.#component.onAdjust((key) => {
        if (!(key in DETECTOR_OPTIONS)) return undefined;
        detector = detectorFrom(flags, finder());
        return this.restart();
      });
      make = (own) =>
        source && names
          ? code.Recognizer.of(source, { detector, ...own })
          : code.Recognizer.finding(finder(), source, { detector, ...own });
      let { identity } = finder();
      inUse?.onChange(() => {
        if (!isDeepStrictEqual(identity, finder().identity)) void this.restart();
        identity = finder().identity;
      });
      if (inUse?.current && !names && !segmenter) await followSensitivity(this.#component, inUse);
      if (!segmenter) code.warmUpStreams(make);
    });
    this.follow((stream, epoch, { channels }) => {
      if (channels === 1 && (array || this.useChannels?.some((channel) => channel > 0))) {
        const lack = array ? 'without a direction' : 'whole, whatever --use-channels says';
        const message = `The audio on ${stream.source} has one channel, so it is heard ${lack}.`;
        this.#component.warn(`mono ${stream.source}`, message, { code: 'MONO_AUDIO', scope: stream.source });
      }
      const own = {
        array,
        acceptsMono: true,
        useChannels: this.useChannels,
        onFault: (fault: SignalFault) => this.#warnOf(fault, stream.source),
        onError: (error: unknown) => this.#warnOfLoss(error, stream.source),
      };
      return new code.SoundFollower(stream, epoch, (watching) => make({ ...own, ...watching }), {
        onSound: (sound) => this.#deliver(sound, handler),
        onOnset: (sound) => this.#deliver(sound, onOnset),
      });
    }, array);
  }

  #warnOf({ kind, channels, rate, message }: SignalFault, scope: string): void {
    const details = { code: 'SIGNAL_FAULT', scope, kind, channels, rate };
    this.#component.warn(`${kind} ${scope}`, `On ${scope}: ${message}`, details);
    if (kind === 'cuts')
      this.#component.health.report(`cuts ${scope}`, `On ${scope}: ${message}`, CUT_SHOWN_MS);
  }

  #warnOfLoss(error: unknown, scope: string): void {
    const message = `Lost a sound of ${scope}: ${messageWithPlace(error)}`;
    this.#component.warn(`sound ${scope}`, message, { code: 'HANDLER_FAILED', scope });
    this.#component.health.report(`lost ${scope}`, message, CUT_SHOWN_MS);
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
      this.#warnOfLoss(error, scope);
      return undefined;
    }
  }
}
