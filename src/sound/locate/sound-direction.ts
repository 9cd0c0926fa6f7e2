import { type Bearing, roundedBearing, toDegrees, toRadians } from './geometry.js';

/** Where a sound came from, if an array was given and could tell. The fields are as in `Bearing`. */
export interface SoundDirection {
  azimuth?: number;
  elevation?: number;
  directionConfidence?: number;
}

/** The same as a SoundEvent has it: in radians, and with the elevation 0 if that is not known. */
export interface WireDirection {
  readonly direction?: { readonly azimuth: number; readonly elevation: number } | null;
  readonly directionConfidence?: number;
}

export function soundDirection(bearing: Bearing | undefined): SoundDirection {
  if (!bearing) return {};
  const { confidence, ...direction } = roundedBearing(bearing);
  return { ...direction, directionConfidence: confidence };
}

/** Azimuth, elevation and confidence as cells of a line of text, with a dash for what is not known. */
export function directionCells({ azimuth, elevation, directionConfidence }: SoundDirection): string[] {
  return [azimuth?.toFixed(1), elevation?.toFixed(1), directionConfidence?.toFixed(2)].map(
    (cell) => cell ?? '-',
  );
}

export function toWire(bearing: Bearing | undefined): WireDirection {
  if (!bearing) return {};
  const { azimuth, elevation = 0, confidence } = bearing;
  return {
    direction: { azimuth: toRadians(azimuth), elevation: toRadians(elevation) },
    directionConfidence: confidence,
  };
}

/** A direction that is not made of numbers counts as none. */
export function fromWire({
  direction,
  directionConfidence: confidence = 0,
}: WireDirection): Bearing | undefined {
  if (!direction || !Number.isFinite(direction.azimuth + direction.elevation + confidence)) return undefined;
  return { azimuth: toDegrees(direction.azimuth), elevation: toDegrees(direction.elevation), confidence };
}
