// What each microphone receives of a plane wave: a complex gain, as a real and an imaginary part.
import { inner, norm, type Point, SPEED_OF_SOUND } from './geometry.js';

/** Writes the gain of each microphone for a wave from the unit vector `from`. */
export type Response = (from: Point, gains: Float64Array) => void;

/** Radians a metre. */
export const waveNumber = (frequency: number): number => (2 * Math.PI * frequency) / SPEED_OF_SOUND;

/** With nothing in the way, a microphone nearer to the source only hears it earlier. */
export function freeResponse(microphones: readonly Point[], frequency: number): Response {
  const perMetre = waveNumber(frequency);
  return (from, gains) => {
    for (let index = 0; index < microphones.length; index++) {
      const phase = perMetre * inner(microphones[index], from);
      gains[2 * index] = Math.cos(phase);
      gains[2 * index + 1] = Math.sin(phase);
    }
  };
}

/**
 * For microphones on a sphere around the origin. Sound reaches those on its far side along its surface
 * (Woodworth's delay), and loses its high frequencies on the way (Brown and Duda's shadow).
 */
export function headResponse(microphones: readonly Point[], frequency: number): Response {
  const radii = microphones.map(norm);
  const perMetre = waveNumber(frequency);
  return (from, gains) => {
    for (let index = 0; index < microphones.length; index++) {
      const cosine = Math.max(-1, Math.min(1, inner(microphones[index], from) / radii[index]));
      const angle = Math.acos(cosine);
      const size = perMetre * radii[index];
      const phase = size * (cosine > 0 ? cosine : Math.PI / 2 - angle);
      const treble = 1.05 + 0.95 * Math.cos(1.2 * angle);
      const gain = Math.sqrt((4 + (treble * size) ** 2) / (4 + size ** 2));
      gains[2 * index] = gain * Math.cos(phase);
      gains[2 * index + 1] = gain * Math.sin(phase);
    }
  };
}
