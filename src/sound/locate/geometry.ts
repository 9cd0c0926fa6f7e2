// Points and directions around a robot: x is forward, y left and z up.

export type Point = readonly [x: number, y: number, z: number];

/** In degrees. */
export interface Direction {
  /** From −180 to 180, counter-clockwise seen from above: 0 is ahead and 90 is to the left. */
  azimuth: number;
  /** Up from the horizon. It is absent if the microphones lie in a line. */
  elevation?: number;
}

/** Where a sound comes from. */
export interface Bearing extends Direction {
  /** From 0 to 1. It is at most 0.5 if the array cannot tell this azimuth from another, and low for a tone. */
  confidence: number;
}

export const directionAt = (azimuth: number, elevation: number | undefined): Direction =>
  elevation === undefined ? { azimuth } : { azimuth, elevation };

/** Metres a second. */
export const SPEED_OF_SOUND = 343;

export const toRadians = (degrees: number): number => (degrees * Math.PI) / 180;
export const toDegrees = (radians: number): number => (radians * 180) / Math.PI;

/** The same angle from above −180 up to 180 degrees. */
export const wrapped = (degrees: number): number => degrees - 360 * Math.ceil((degrees - 180) / 360);

const tenths = (degrees: number): number => Math.round(10 * degrees) / 10 + 0;

/** To a tenth of a degree, for people and files. */
export function roundedDirection({ azimuth, elevation }: Direction): Direction {
  return directionAt(
    tenths(wrapped(tenths(azimuth))),
    elevation === undefined ? undefined : tenths(elevation),
  );
}

export function roundedBearing(bearing: Bearing): Bearing {
  return { ...roundedDirection(bearing), confidence: Number(bearing.confidence.toFixed(3)) };
}

/** Degrees between two azimuths, the short way round. */
export const apart = (a: number, b: number): number => Math.abs(wrapped(a - b));

export const inner = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Point): number => Math.sqrt(inner(a, a));
export const scaled = (a: Point, factor: number): Point => [a[0] * factor, a[1] * factor, a[2] * factor];
export const plus = (a: Point, b: Point): Point => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const minus = (a: Point, b: Point): Point => plus(a, scaled(b, -1));
export const unit = (a: Point): Point => scaled(a, 1 / norm(a));
export const cross = (a: Point, b: Point): Point => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** The unit vector. */
export function towards({ azimuth, elevation = 0 }: Direction): Point {
  const [around, up] = [toRadians(azimuth), toRadians(elevation)];
  return [Math.cos(around) * Math.cos(up), Math.sin(around) * Math.cos(up), Math.sin(up)];
}

/** Turns by roll about x, then by pitch about y, then by yaw about z, each right-handed and in degrees. */
export function rotated(point: Point, [yaw, pitch, roll]: Point): Point {
  const turn = (a: number, b: number, degrees: number): [number, number] => {
    const [cos, sin] = [Math.cos(toRadians(degrees)), Math.sin(toRadians(degrees))];
    return [a * cos - b * sin, a * sin + b * cos];
  };
  let [x, y, z] = point;
  [y, z] = turn(y, z, roll);
  [z, x] = turn(z, x, pitch);
  [x, y] = turn(x, y, yaw);
  return [x, y, z];
}

/** The azimuth with half of the weight on either side of it. */
export function medianAzimuth(points: readonly { azimuth: number; weight: number }[]): number {
  const [x, y] = points.reduce<Point>(
    (sum, point) => plus(sum, scaled(towards({ azimuth: point.azimuth }), point.weight)),
    [0, 0, 0],
  );
  const mean = toDegrees(Math.atan2(y, x));
  const sorted = points.toSorted((a, b) => wrapped(a.azimuth - mean) - wrapped(b.azimuth - mean));
  let rest = points.reduce((sum, { weight }) => sum + weight, 0) / 2;
  for (const { azimuth, weight } of sorted) {
    rest -= weight;
    if (rest <= 0) return azimuth;
  }
  return mean;
}
