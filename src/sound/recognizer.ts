// The one loop of hearing: condition, find, name, decide. Files, evaluation, commands and the bus all run it.
import type { BlockTiming } from '../audio/gaps/gap-tracker.js';
import type { IntakeOptions } from '../audio/intake/intake.js';
import type { AudioBlock } from '../audio/sound.js';
import type { Sensitivity } from './decide/sensitivity.js';
import type { DetectorOptions } from './find/energy/detector.js';
import type { Candidate, Finder } from './find/finder.js';
import { muted } from './find/muting.js';
import type { Segmenter } from './find/segment.js';
import { StreamSegmenter } from './find/stream-segmenter.js';
import type { MicrophoneArray } from './locate/array.js';
import type { Bearing } from './locate/geometry.js';
import { DirectionHistory } from './locate/history.js';
import type { Model } from './model/model.js';
import { leastConfidenceOf, type ModelSource, Namer, type Naming } from './namer.js';

/** Times are seconds on the stream's clock. */
export interface Found extends Candidate {
  /** With an array that could tell. */
  bearing?: Bearing;
}

/** A sound that began or ended. */
export type Named = Found & Naming;

export interface RecognizerOptions extends IntakeOptions {
  detector?: DetectorOptions;
  array?: MicrophoneArray;
  /** Hears mono audio too, such as a browser's, though `array` or `useChannels` asks for more channels. */
  acceptsMono?: boolean;
  /** Stands around each segmenter, as one does who counts its samples. */
  watch?: (segmenter: Segmenter) => Segmenter;
  /** With it, a sound that cannot be named costs only itself. */
  onError?: (error: unknown) => void;
}

export interface Arrival extends BlockTiming {
  /** When the block was captured, if that is known more steadily than `time`. */
  steadyTime?: number;
  /** Sounds that begin in paused audio are not reported. Flush when a pause begins. */
  paused?: boolean;
}

/** Hears one stream. It gives the same sounds however the audio is split, and keeps no array that it is given. */
export class Recognizer<Result extends Found = Found> {
  readonly #stream: StreamSegmenter;
  readonly #directions: DirectionHistory | undefined;
  readonly #judge: (candidate: Candidate) => Result[];
  readonly #onError: RecognizerOptions['onError'];
  readonly #acceptsMono: boolean;
  #paused = false;

  private constructor(
    finder: Finder,
    source: ModelSource | undefined,
    judge: (candidate: Candidate) => Result[],
    {
      detector = {},
      array,
      watch = (segmenter) => segmenter,
      onError,
      acceptsMono = false,
      ...intake
    }: RecognizerOptions,
  ) {
    const leastConfidence = (label: string): number => (source ? leastConfidenceOf(source, label) : 0);
    const latest = (): Finder | undefined => source?.current.parts.finder;
    this.#judge = judge;
    this.#onError = onError;
    this.#acceptsMono = acceptsMono;
    this.#directions = array && new DirectionHistory(array, intake.useChannels);
    this.#stream = new StreamSegmenter({
      ...intake,
      reusesMemory: true,
      channelsIn: (format) =>
        acceptsMono && format.channels === 1
          ? {}
          : { useChannels: this.#directions?.channelsIn(format) ?? intake.useChannels, isArray: !!array },
      segmenter: (rate) =>
        watch(muted(finder.create(rate, { detector, leastConfidence, latest }), rate, () => this.#paused)),
    });
  }

  /** All four steps. A source's model may change for another with the same finder. */
  static of(
    model: Model | ModelSource,
    { sensitivity, ...options }: RecognizerOptions & { sensitivity?: Sensitivity } = {},
  ): Recognizer<Named> {
    const source = 'current' in model ? model : { current: model, sensitivity };
    const namer = new Namer(source);
    const judge = (candidate: Candidate): Named[] =>
      namer.name(candidate.sound, candidate.finding).map((decision) => ({ ...candidate, ...decision }));
    return new Recognizer(source.current.parts.finder, source, judge, options);
  }

  /** The first two steps, for a `Namer` in another process. */
  static finding(finder: Finder, source?: ModelSource, options: RecognizerOptions = {}): Recognizer {
    return new Recognizer(finder, source, (candidate) => [candidate], options);
  }

  push(block: AudioBlock, { paused = false, steadyTime, ...timing }: Arrival = {}): Result[] {
    this.#paused = paused;
    if (block.channels > 1 || !this.#acceptsMono) this.#directions?.push(block, steadyTime ?? timing.time);
    return this.#stream.push(block, timing).flatMap((candidate) => this.#resultsOf(candidate));
  }

  /** Ends the open sounds. More blocks may follow. */
  flush(): Result[] {
    this.#directions?.flush();
    return this.#stream.flush().flatMap((candidate) => this.#resultsOf(candidate));
  }

  /** A whole stream, such as a file. Its faults are reported once, at its end. */
  async *hear(blocks: Iterable<AudioBlock> | AsyncIterable<AudioBlock>): AsyncGenerator<Result> {
    for await (const candidate of this.#stream.segments(this.#directions?.listen(blocks) ?? blocks))
      yield* this.#resultsOf(candidate);
  }

  #resultsOf(candidate: Candidate): Result[] {
    try {
      const results = this.#judge(candidate);
      const bearing = results.length > 0 ? this.#directions?.directionOfCandidate(candidate) : undefined;
      return results.map((result) => ({ ...result, bearing }));
    } catch (error) {
      if (!this.#onError) throw error;
      this.#onError(error);
      return [];
    }
  }
}
