// Explains a set of cells as a mixture of a few sources and of echo. A further source is sought only in what
// the earlier ones leave unexplained, so that their side lobes do not become sources.
import { END_BIN } from './frames.js';
import { apart, type Direction } from './geometry.js';
import { MAX_CELLS, type ScoredCell, type Scorer } from './scorer.js';

/** A source that the cells speak for. */
export interface Peak extends Direction {
  candidate: number;
  /** The logarithm of how much likelier the cells are with this source than without it. */
  evidence: number;
  /** From 0 to 1: how well the evidence fixes the azimuth. */
  certainty: number;
  /** For each cell, the probability that it is this source's. */
  shares: Float64Array;
}

interface Part {
  candidate: number;
  ratios: Float64Array;
  /** Its cells for each cell of echo. */
  weight: number;
  scores: Float32Array;
}

const MIN_EVIDENCE = 6;
/** Degrees of azimuth within which two sources are one. */
export const RESOLUTION = 22;
const FIRST_WEIGHT = 0.3;
/** Some of the cells are always left to echo. */
const MAX_WEIGHT = 10;
const FITTING_ROUNDS = 3;
/** Degrees within which an azimuth counts as right. */
const TOLERANCE = 12;
/** Neighbouring bins err together, so they are counted in bands. With enough of those a source is broadband. */
const BINS_A_BAND = 4;
const ENOUGH_BANDS = 10;

const scratch = new Float64Array(2 * MAX_CELLS);

/** The likelihood of each cell under the parts and echo together, short of a common factor. The array is reused. */
function mixture(parts: readonly Part[], count: number): Float64Array {
  scratch.fill(1, 0, count);
  for (const { ratios, weight } of parts) for (let i = 0; i < count; i++) scratch[i] += weight * ratios[i];
  return scratch;
}

/** Fits the weights by expectation-maximisation, and gives the logarithm of the likelihood. */
function fit(parts: readonly Part[], count: number): number {
  for (let round = 0; round < FITTING_ROUNDS; round++) {
    const likelihoods = mixture(parts, count);
    let echo = 0;
    for (let i = 0; i < count; i++) {
      likelihoods[i] = 1 / likelihoods[i];
      echo += likelihoods[i];
    }
    for (const part of parts) {
      let own = 0;
      for (let i = 0; i < count; i++) own += part.ratios[i] * likelihoods[i];
      part.weight = Math.min(MAX_WEIGHT, (part.weight * own) / echo);
    }
  }
  const likelihoods = mixture(parts, count);
  let total = -count * Math.log(parts.reduce((sum, { weight }) => sum + weight, 1));
  let product = 1;
  for (let i = 0; i < count; i++) {
    product *= likelihoods[i];
    if (product < 1e280) continue;
    total += Math.log(product);
    product = 1;
  }
  return total + Math.log(product);
}

/** The source that best explains what the others do not. */
function bestBeside(
  scorer: Scorer,
  cells: readonly ScoredCell[],
  others: readonly Part[],
  weight: number,
): Part {
  const weights = mixture(others, cells.length);
  for (let i = 0; i < cells.length; i++) weights[i] = weight / weights[i];
  const { scores, best: candidate } = scorer.scores(cells, weights);
  return { candidate, ratios: scorer.ratios(cells, candidate), weight, scores };
}

/**
 * The same frequency errs in the same way in each frame, since a room's echoes add to it in a fixed pattern.
 * So it is the number of different bands that counts, and a tone is never certain.
 */
function certaintyOf(
  scorer: Scorer,
  cells: readonly ScoredCell[],
  { scores, candidate }: Part,
  shares: Float64Array,
): number {
  const byBand = new Float64Array(Math.ceil(END_BIN / BINS_A_BAND));
  for (let i = 0; i < cells.length; i++) byBand[Math.floor(cells[i].bin / BINS_A_BAND)] += shares[i];
  let [total, squares] = [0, 1e-9];
  for (let band = 0; band < byBand.length; band++) {
    total += byBand[band];
    squares += byBand[band] ** 2;
  }
  const bands = Math.min(total, total ** 2 / squares);
  const temper = bands / (total + 1e-9);
  const { candidates } = scorer.grid;
  let [near, all] = [0, 0];
  for (let i = 0; i < scores.length; i++) {
    const exponent = temper * (scores[i] - scores[candidate]);
    if (exponent < -8) continue;
    all += Math.exp(exponent);
    if (apart(candidates[i].azimuth, candidates[candidate].azimuth) <= TOLERANCE) near += Math.exp(exponent);
  }
  return (near / all) * Math.min(1, bands / ENOUGH_BANDS);
}

/** At most `most` sources, in the order in which they were found. Some may share an azimuth. */
export function findSources(scorer: Scorer, cells: readonly ScoredCell[], most: number): Peak[] {
  const parts: Part[] = [];
  const evidence: number[] = [];
  for (let explained = 0; parts.length < most && cells.length > 0; ) {
    const tried = [...parts.map((part) => ({ ...part })), bestBeside(scorer, cells, parts, FIRST_WEIGHT)];
    const gain = fit(tried, cells.length) - explained;
    if (gain < MIN_EVIDENCE) break;
    parts.splice(0, parts.length, ...tried);
    evidence.push(gain);
    explained += gain;
  }
  // The first was drawn towards those that were not yet known.
  for (let index = 0; index < parts.length - 1; index++) {
    parts[index] = bestBeside(scorer, cells, parts.toSpliced(index, 1), parts[index].weight);
  }
  const likelihoods = mixture(parts, cells.length);
  return parts.map((part, index) => {
    const shares = new Float64Array(cells.length);
    for (let i = 0; i < shares.length; i++) shares[i] = (part.weight * part.ratios[i]) / likelihoods[i];
    return {
      ...scorer.grid.peak(part.scores, part.candidate),
      candidate: part.candidate,
      evidence: evidence[index],
      certainty: certaintyOf(scorer, cells, part, shares),
      shares,
    };
  });
}
