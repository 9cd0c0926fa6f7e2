import { apart, type Direction, inner, type Point, SPEED_OF_SOUND, towards, wrapped } from './geometry.js';
import type { Layout } from './layout.js';

/** A direction that is tried. */
export interface Candidate {
  azimuth: number;
  elevation: number;
  vector: Point;
  field: Layout['fields'][number];
}

interface Ring {
  elevation: number;
  /** The index of the candidate at each of evenly spaced azimuths from 0, if that one is tried. */
  indices: (number | undefined)[];
}

/** Degrees between neighbouring azimuths. The more dimensions there are to search, the coarser. */
const STEPS = { line: 2, flat: 5, solid: 6.5 };
const FLAT_ELEVATION_STEP = 15;
/** How many wavelengths wide an array may be for those steps. */
const MOST_WAVES = { line: 10, flat: 3, solid: 4.5 };

/** Where a parabola through three evenly spaced values peaks, in steps from the middle one. */
function vertex(before: number | undefined, middle: number, after: number | undefined): number {
  if (before === undefined || after === undefined) return 0;
  const curvature = 2 * middle - before - after;
  return curvature > 0 ? Math.max(-0.5, Math.min(0.5, (after - before) / (2 * curvature))) : 0;
}

/** The directions that an array can tell apart, in rings of equal elevation. */
export class Grid {
  readonly candidates: Candidate[] = [];
  /** Degrees between neighbouring azimuths. */
  readonly step: number;
  /** Hz. Above this, a wide array's peaks are so narrow that they fall between the candidates. */
  readonly highest: number;
  /** Whether each azimuth has another that sounds the same, as front and back do to a line. */
  readonly isMirrored: boolean;
  readonly #rise: number;
  readonly #hasElevation: boolean;
  readonly #rings: Ring[] = [];
  readonly #places: { ring: number; place: number }[] = [];

  constructor({ shape, side, fields, width }: Layout) {
    this.step = STEPS[shape];
    this.highest = (MOST_WAVES[shape] * SPEED_OF_SOUND) / width;
    this.#hasElevation = shape !== 'line';
    const isLevel = shape === 'flat' && Math.abs(side?.[2] ?? 0) > 0.99;
    this.isMirrored = side !== undefined && Math.abs(side[2]) < 0.9;
    const ringsUp = this.#hasElevation
      ? Math.round(90 / (isLevel ? FLAT_ELEVATION_STEP : 1.3 * this.step))
      : 0;
    this.#rise = 90 / Math.max(1, ringsUp);
    for (const field of fields) {
      for (let ring = -ringsUp; ring <= ringsUp; ring++) this.#addRing(ring * this.#rise, field, side);
    }
  }

  /** The direction of the peak at a candidate, found between the candidates. */
  peak(scores: ArrayLike<number>, index: number): Direction {
    const { ring, place } = this.#places[index];
    const { elevation, indices } = this.#rings[ring];
    const scoreOf = (other: number | undefined): number | undefined =>
      other === undefined ? undefined : scores[other];
    const [right, left] = [indices.at(place - 1), indices[(place + 1) % indices.length]].map(scoreOf);
    const azimuth = wrapped(((place + vertex(right, scores[index], left)) * 360) / indices.length);
    if (!this.#hasElevation) return { azimuth };
    const [below, above] = [ring - 1, ring + 1].map((other) => {
      const near = (this.#rings[other]?.indices ?? []).filter(
        (candidate) =>
          candidate !== undefined &&
          apart(this.candidates[candidate].azimuth, azimuth) <= 360 / this.#rings[other].indices.length,
      );
      return near.length > 0 ? Math.max(...near.map((candidate) => scoreOf(candidate) ?? 0)) : undefined;
    });
    return { azimuth, elevation: elevation + this.#rise * vertex(below, scores[index], above) };
  }

  #addRing(elevation: number, field: Candidate['field'], side: Point | undefined): void {
    const count = Math.max(1, Math.round((360 / this.step) * towards({ azimuth: 0, elevation })[0]));
    const indices = Array.from({ length: count }, (_, place) => {
      const azimuth = wrapped((360 * place) / count);
      const vector = towards({ azimuth, elevation });
      if (side && inner(vector, side) < -0.01) return undefined;
      this.#places.push({ ring: this.#rings.length, place });
      return this.candidates.push({ azimuth, elevation, vector, field }) - 1;
    });
    this.#rings.push({ elevation, indices });
  }
}
