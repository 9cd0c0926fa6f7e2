import { openAudioFile } from '../../audio/file.js';
import type { IntakeOptions } from '../../audio/intake/intake.js';
import type { AudioBlock } from '../../audio/sound.js';
import { quantile } from '../dsp/statistics.js';
import type { MicrophoneArray } from './array.js';
import { type Bearing, type Direction, directionAt, medianAzimuth } from './geometry.js';
import { Locator, type LocatorOptions, type SourceUpdate } from './locator.js';
import type { TrackedSource } from './tracker.js';

/** A source from its first sound to its last. The direction is the median of its path. */
export interface SourceTrack extends Bearing {
  /** No other track of the recording has it. */
  id: number;
  /** Seconds from the start of the recording. */
  onset: number;
  /** When it was last heard, in seconds from the start of the recording. */
  offset: number;
  /** Where it was while it sounded, up to 16 times a second. */
  path: (Direction & { time: number })[];
}

function trackOf(states: readonly TrackedSource[]): SourceTrack {
  const { id, onset, offset, elevation } = states[states.length - 1];
  const elevations = states.map((state) => state.elevation ?? 0);
  const azimuth = medianAzimuth(
    states.map(({ azimuth, confidence }) => ({ azimuth, weight: confidence ** 2 })),
  );
  return {
    id,
    onset,
    offset,
    ...directionAt(azimuth, elevation === undefined ? undefined : quantile(elevations, 0.5)),
    confidence: quantile(
      states.map(({ confidence }) => confidence),
      0.75,
    ),
    path: states.map(({ offset: time, azimuth, elevation }) => ({
      time,
      ...directionAt(azimuth, elevation),
    })),
  };
}

/** Finds and follows the sources in an audio file or a stream of blocks. Each is given once it has ended. */
export async function* locate(
  audio: string | Iterable<AudioBlock> | AsyncIterable<AudioBlock>,
  array: MicrophoneArray,
  { onFault, ...options }: LocatorOptions & IntakeOptions = {},
): AsyncGenerator<SourceTrack> {
  const locator = new Locator(array, options);
  const open = new Map<number, TrackedSource[]>();
  function* ended(updates: readonly SourceUpdate[]): Generator<SourceTrack> {
    for (const { sources } of updates) {
      for (const source of sources) {
        const states = open.get(source.id) ?? [];
        if (states.at(-1)?.offset === source.offset) states.pop();
        states.push(source);
        open.set(source.id, states);
      }
      for (const [id, states] of open) {
        if (sources.some((source) => source.id === id)) continue;
        open.delete(id);
        yield trackOf(states);
      }
    }
  }
  for await (const block of typeof audio === 'string' ? (await openAudioFile(audio)).blocks() : audio)
    yield* ended(locator.push(block));
  yield* ended(locator.flush());
  for (const fault of locator.history.faults) onFault?.(fault);
}
