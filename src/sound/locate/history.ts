import { checkChoice } from '../../audio/intake/channel-choice.js';
import type { SignalFault } from '../../audio/intake/faults.js';
import type { IntakeOptions } from '../../audio/intake/intake.js';
import { Tally } from '../../audio/intake/tally.js';
import { type AudioBlock, type AudioFormat, checkFormat, frameCount } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import type { Candidate } from '../find/finder.js';
import { channelsOf, checkArray, isMasked, type MicrophoneArray } from './array.js';
import { CellPicker, type FrameCells } from './cells.js';
import { BIN_HERTZ, END_BIN, FRAME_SECONDS, Frames } from './frames.js';
import type { Bearing } from './geometry.js';
import { layoutOf } from './layout.js';
import { newcomer } from './newcomer.js';
import { MAX_CELLS, type ScoredCell, Scorer } from './scorer.js';

export interface Frame extends FrameCells {
  /** Of its middle, in seconds. */
  time: number;
}

type Kind = 'fresh' | 'strong';

/** Audio of one format. */
interface Run extends AudioFormat {
  frames: Frames;
  picker: CellPicker;
  tally: Tally;
  /** Seconds of audio that have been taken, and that have been given out as frames. */
  taken: number;
  given: number;
  /** Whether the microphones are on other channels, as last judged at `judged` seconds of audio. */
  isShifted: boolean;
  judged: number;
}

const KEPT_FRAMES = Math.round(30 / FRAME_SECONDS);
/** Seconds: by how much an onset may be late, how much of a sound is its beginning, and what it is compared with. */
const LEAD = 0.06;
const BEGINNING = 0.6;
const BEFORE = 1.2;
const SURE_ENOUGH = 0.15;
/** Strong cells hold the background too, so their source must have grown at least by this factor. */
const MIN_GROWTH = { fresh: 0, strong: 2 };
/** Seconds by which a capture time may go back before the stream counts as having started again. */
const MAX_JITTER = 0.5;

/**
 * What an array has heard in the last half minute, as a few cells of each frame. Any sound in that time can be
 * located afterwards, by its onset and offset alone.
 */
export class DirectionHistory {
  readonly scorer: Scorer;
  readonly #array: MicrophoneArray;
  readonly #useChannels: IntakeOptions['useChannels'];
  readonly #early = new Map<string, Bearing | undefined>();
  #frames: Frame[] = [];
  #run: Run | undefined;
  #end = 0;

  constructor(array: MicrophoneArray, useChannels?: IntakeOptions['useChannels']) {
    checkArray(array);
    checkChoice(useChannels);
    this.scorer = new Scorer(layoutOf(array));
    this.#array = array;
    this.#useChannels = useChannels;
  }

  /** A sound that outlasts the history keeps the direction that it had when it was first named. */
  directionOfCandidate({ onset, offset, finding }: Candidate): Bearing | undefined {
    const forgotten = finding?.ended && onset < this.#end - KEPT_FRAMES * FRAME_SECONDS + BEFORE;
    const bearing = forgotten ? this.#early.get(finding.id) : this.directionOf(onset, offset);
    if (finding?.ended) this.#early.delete(finding.id);
    else if (finding) this.#early.set(finding.id, bearing);
    return bearing;
  }

  /** The time after the last sample, in seconds. */
  get end(): number {
    return this.#end;
  }

  /** Of the microphones' channels, in the audio of the latest format. */
  get faults(): SignalFault[] {
    return this.#run?.tally.faults() ?? [];
  }

  /** The channel of each microphone in audio of this format. */
  readonly channelsIn = ({ channels }: AudioFormat): readonly number[] =>
    channelsOf(this.#array, channels, this.#useChannels);

  /** Takes a block whose first sample is at `time` seconds, and gives the frames that it completes. */
  push(block: AudioBlock, time = this.#end): Frame[] {
    checkFormat(block, 'The audio');
    if (!Number.isFinite(time)) throw new InputError(`A block has the time ${time}. Give seconds.`);
    const seconds = frameCount(block) / block.rate;
    const run =
      this.#run?.rate === block.rate && this.#run.channels === block.channels
        ? this.#run
        : this.#runOf(block);
    if (time < this.#end - MAX_JITTER) this.#frames = [];
    this.#run = run;
    this.#end = time + seconds;
    run.taken += seconds;
    run.tally.glanceAtDevice(block);
    return this.#take(run, block);
  }

  /** The frames of the audio that was held back. More blocks may follow. */
  flush(): Frame[] {
    return this.#run ? this.#take(this.#run, undefined) : [];
  }

  /** Takes a whole stream, and passes it on a second at a time, so that its reader never lags far behind. */
  async *listen(blocks: Iterable<AudioBlock> | AsyncIterable<AudioBlock>): AsyncGenerator<AudioBlock> {
    for await (const block of blocks) {
      checkFormat(block, 'The audio');
      const size = block.rate * block.channels;
      for (let start = 0; start < block.samples.length; start += size) {
        const piece = { ...block, samples: block.samples.subarray(start, start + size) };
        this.push(piece);
        yield piece;
      }
    }
    this.flush();
  }

  /**
   * Where the sound came from that began at `onset`, even if something louder went on elsewhere. There is no
   * answer if the sound has no clear direction, or a masked one.
   */
  directionOf(onset: number, offset: number): Bearing | undefined {
    let found = this.#newcomer('fresh', onset, Math.min(offset, onset + BEGINNING));
    // A sound that swells has no sharp beginning, and one that is faint has no fresh cells at all.
    for (const kind of ['fresh', 'strong'] as const) {
      if (found && found.confidence >= SURE_ENOUGH) break;
      const other = this.#newcomer(kind, onset, offset);
      if (other && other.confidence > (found?.confidence ?? 0)) found = other;
    }
    return found && !isMasked(this.#array, found.azimuth) ? found : undefined;
  }

  /** Calls `use` with the cells of a time. If they are too many, only every few frames count. */
  withCells<Result>(
    kinds: readonly Kind[],
    from: number,
    to: number,
    use: (cells: ScoredCell[]) => Result,
  ): Result {
    const { scorer } = this;
    const frames = this.#frames.filter(({ time }) => time >= from && time <= to);
    const count = frames
      .flatMap((frame) => kinds.map((kind) => scorer.countOf(frame[kind])))
      .reduce((a, b) => a + b, 0);
    const step = Math.max(1, Math.ceil(count / MAX_CELLS));
    const cells: ScoredCell[] = [];
    for (let index = 0; index < frames.length && cells.length < MAX_CELLS; index += step) {
      for (const kind of kinds) cells.push(...scorer.score(frames[index][kind], frames[index].time));
    }
    try {
      return use(cells);
    } finally {
      scorer.release(cells);
    }
  }

  #newcomer(kind: Kind, onset: number, to: number): Bearing | undefined {
    const from = onset - LEAD;
    const before = { from: from - BEFORE, to: from - FRAME_SECONDS };
    return this.withCells([kind], before.from, before.to, (earlier) =>
      this.withCells([kind], from, to, (cells) =>
        newcomer(this.scorer, { ...before, cells: earlier }, { cells, from, to }, MIN_GROWTH[kind]),
      ),
    );
  }

  #runOf({ rate, channels }: AudioFormat): Run {
    const used = this.channelsIn({ rate, channels });
    const tally = new Tally(used, true);
    const frames = new Frames(rate, used, (readings, count) => tally.add(readings, count));
    const highest = Math.min(0.45 * rate, this.scorer.grid.highest);
    const picker = new CellPicker(Math.min(END_BIN, Math.floor(highest / BIN_HERTZ)));
    return { rate, channels, frames, picker, tally, taken: 0, given: 0, isShifted: false, judged: 0 };
  }

  #take(run: Run, block: AudioBlock | undefined): Frame[] {
    const frames: Frame[] = [];
    for (const spectra of run.frames.push(block)) {
      run.given += FRAME_SECONDS;
      const frame = { time: this.#end - run.taken + run.given, ...run.picker.pick(spectra) };
      frames.push(frame);
      if (this.#frames.push(frame) > KEPT_FRAMES) this.#frames.shift();
    }
    // Often at first, so that not even the first sound gets a wrong direction.
    if (run.taken > Math.min(2 * run.judged, run.judged + 1)) {
      run.judged = run.taken;
      run.isShifted = this.faults.some(({ kind }) => kind === 'shifted-channels');
    }
    if (run.isShifted) this.#frames = [];
    return run.isShifted ? [] : frames;
  }
}
