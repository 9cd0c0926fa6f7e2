import { FRAME_SECONDS } from './frames.js';
import { type Bearing, directionAt } from './geometry.js';
import { distinctSources, observationOf } from './observation.js';
import type { ScoredCell, Scorer } from './scorer.js';

/** Seconds after which a cell says only half as much about what began at the onset. */
const HALF_LIFE = 0.3;
/** The support a second that a direction may have had by chance. */
const CHANCE = 15;

/** Only a cell that clearly fits a direction supports it. */
const supportOf = (ratio: number): number => Math.max(0, Math.log(ratio) - 1);

/** The cells of a stretch of time, in seconds. */
export interface Stretch {
  cells: readonly ScoredCell[];
  from: number;
  to: number;
}

/** The source that gained most from one stretch to the next, however faint it is beside those that went on. */
export function newcomer(
  scorer: Scorer,
  before: Stretch,
  { cells, from, to }: Stretch,
  minGrowth: number,
): Bearing | undefined {
  const weightAt = (time: number): number => 1 / (1 + ((time - from) / HALF_LIFE) ** 2);
  const seconds = HALF_LIFE * Math.atan((to - from + FRAME_SECONDS) / HALF_LIFE);
  const [best, next] = distinctSources(scorer, cells)
    .map((peak) => {
      const { candidate, shares } = peak;
      const now = scorer
        .ratios(cells, candidate)
        .reduce((sum, ratio, i) => sum + shares[i] * supportOf(ratio) * weightAt(cells[i].time), 0);
      const earlier = scorer
        .ratios(before.cells, candidate)
        .reduce((sum, ratio) => sum + supportOf(ratio), 0);
      return { peak, growth: now / seconds / (earlier / (before.to - before.from) + CHANCE) };
    })
    .sort((a, b) => b.growth - a.growth);
  if (!best || best.growth <= minGrowth) return undefined;
  const { azimuth, elevation, confidence } = observationOf(scorer, cells, best.peak);
  // If nothing grew, the sound may have been drowned by a source that merely went on.
  const lead = best.growth / (best.growth + Math.max(1, next?.growth ?? 0));
  return { ...directionAt(azimuth, elevation), confidence: confidence * lead };
}
