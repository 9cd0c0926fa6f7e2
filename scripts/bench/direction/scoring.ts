import type { AudioBlock } from '../../../src/audio/sound.js';
import type { MicrophoneArray } from '../../../src/sound/locate/array.js';
import { apart } from '../../../src/sound/locate/geometry.js';
import { layoutOf } from '../../../src/sound/locate/layout.js';
import { locate, type SourceTrack } from '../../../src/sound/locate/locate.js';
import { report, type Target } from '../report.js';
import { type OdasRun, program, runOdas, settings } from './odas.js';
import type { Scene } from './scenes.js';

/** The most confident first. */
export type Tracks = OdasRun['tracks'];
export type Measure = (results: { tracks: Tracks; azimuths: number[] }[]) => number;

export const TOLERANCE = 10;
export const hasOdas = Boolean(program && settings);

export async function tracksIn(audio: AudioBlock, array: MicrophoneArray): Promise<SourceTrack[]> {
  const tracks: SourceTrack[] = [];
  for await (const track of locate([audio], array)) tracks.push(track);
  return tracks.sort((a, b) => b.confidence - a.confidence);
}

export const trackCount: Measure = (results) => results.flatMap(({ tracks }) => tracks).length;

/** The percentage of scenes whose most confident track is right. */
export const withinTolerance: Measure = (results) =>
  (100 *
    results.filter(({ tracks: [best], azimuths }) => best && apart(best.azimuth, azimuths[0]) <= TOLERANCE)
      .length) /
  results.length;

/** Every track beyond one for each true source counts as false. */
export const f1: Measure = (results) => {
  const truths = results.flatMap(({ tracks, azimuths }) =>
    azimuths.map((truth) => tracks.some(({ azimuth }) => apart(azimuth, truth) <= TOLERANCE)),
  );
  return (2 * truths.filter(Boolean).length) / (truths.length + trackCount(results));
};

/** Reports each measure of the scenes, and the same for ODAS if it is there. */
export async function compare(
  scenes: readonly Scene[],
  array: MicrophoneArray,
  ...figures: [name: string, measure: Measure, unit: string, target?: Target][]
): Promise<void> {
  const ours = [];
  for (const { audio, azimuths } of scenes) ours.push({ tracks: await tracksIn(audio, array), azimuths });
  // Its settings are for a board that lies flat.
  const suitsOdas = hasOdas && layoutOf(array).shape === 'flat';
  const theirs = suitsOdas
    ? scenes.map(({ audio, azimuths }) => ({ ...runOdas(audio, array), azimuths }))
    : undefined;
  for (const [name, measure, unit, target] of figures) {
    report(name, measure(ours), unit, target);
    if (theirs) report('  ODAS', measure(theirs), unit);
  }
}
