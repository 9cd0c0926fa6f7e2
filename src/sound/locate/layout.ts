// What an array's shape lets it tell.
import { InputError } from '../../errors.js';
import { type MicrophoneArray, pairsOf } from './array.js';
import { cross, inner, minus, norm, type Point, plus, rotated, scaled, unit } from './geometry.js';

export interface Layout {
  /** As mounted, and around the centre of the sphere through them if they may lie on a head. */
  microphones: Point[];
  /** Metres between the two that are furthest apart. */
  width: number;
  shape: 'line' | 'flat' | 'solid';
  /** A line or a flat array hears each direction and its mirror image alike. It answers on this side. */
  side?: Point;
  /** The ways in which sound may reach the microphones. */
  fields: ('free' | 'head')[];
}

/** Of the width: an array that is thinner than this has no use of that dimension. */
const THIN = 0.06;
/** Metres. */
const EAR_DISTANCES = [0.12, 0.25];
/** How much of the radius a microphone may lie off the sphere. */
const MAX_BULGE = 0.3;
const [FORWARD, LEFT, UP]: Point[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Orthogonal unit vectors for each dimension that the points extend in. */
function axesOf(points: readonly Point[], width: number): Point[] {
  const axes: Point[] = [];
  let rest = points.flatMap((a) => points.map((b) => minus(a, b)));
  while (axes.length < 3) {
    const longest = rest.reduce((a, b) => (norm(b) > norm(a) ? b : a));
    if (norm(longest) < THIN * width) break;
    const axis = unit(longest);
    axes.push(axis);
    rest = rest.map((offset) => minus(offset, scaled(axis, inner(offset, axis))));
  }
  return axes;
}

/** The centre of the smallest sphere that fits the points best, by least squares along each axis in turn. */
function centreOf(points: readonly Point[], axes: readonly Point[]): Point {
  const mean = scaled(points.reduce(plus), 1 / points.length);
  const offsets = points.map((point) => minus(point, mean));
  let centre: Point = [0, 0, 0];
  for (let step = 0; step < 300; step++) {
    const axis = axes[step % axes.length];
    let [slope, curvature] = [0, 0];
    for (const offset of offsets) {
      slope += inner(offset, axis) * (inner(offset, offset) / 2 - inner(offset, centre));
      curvature += inner(offset, axis) ** 2;
    }
    centre = plus(centre, scaled(axis, slope / curvature));
  }
  return plus(mean, centre);
}

/** `normal` or its opposite, whichever points along the first of `wishes` that it is not nearly across. */
function facing(normal: Point, wishes: readonly Point[]): Point {
  const along = wishes.map((wish) => inner(wish, normal)).find((cosine) => Math.abs(cosine) > 0.5) ?? 1;
  return scaled(normal, Math.sign(along));
}

export function layoutOf({ microphones, head, rotation = 0 }: MicrophoneArray): Layout {
  const mount = (point: Point): Point =>
    rotated(point, typeof rotation === 'number' ? [rotation, 0, 0] : rotation);
  const points = microphones.map(mount);
  const width = Math.max(...pairsOf(points).map(({ distance }) => distance));
  const axes = axesOf(points, width);
  const mayBeEars =
    head === undefined && points.length === 2 && width >= EAR_DISTANCES[0] && width <= EAR_DISTANCES[1];
  const centre = head || mayBeEars ? centreOf(points, axes) : points[0];
  const centred = points.map((point) => minus(point, centre));
  const radii = centred.map(norm);
  if (head && (Math.min(...radii) < (1 - MAX_BULGE) * Math.max(...radii) || radii[0] > 0.3))
    throw new InputError(
      'The microphones do not lie around anything like a head. Check their positions, or leave out "head".',
    );
  const fields: Layout['fields'] = head ? ['head'] : mayBeEars ? ['free', 'head'] : ['free'];
  const common = { microphones: centred, width, fields };
  if (axes.length === 3) return { ...common, shape: 'solid' };
  if (axes.length === 2)
    return {
      ...common,
      shape: 'flat',
      side: facing(cross(axes[0], axes[1]), [UP, FORWARD, LEFT].map(mount)),
    };
  const across = cross(axes[0], UP);
  if (norm(across) < 0.5)
    throw new InputError(
      'The microphones lie in an upright line, which cannot tell an azimuth. x is forward, y left and z up.',
    );
  return { ...common, shape: 'line', side: facing(unit(across), [FORWARD, LEFT].map(mount)) };
}
