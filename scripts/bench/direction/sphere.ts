// The exact sound field on a rigid sphere, so that a simulated head does not share the locator's simpler model.
import { inner, norm, type Point } from '../../../src/sound/locate/geometry.js';
import { type Response, waveNumber } from '../../../src/sound/locate/response.js';

/** Steps of the angle from the source, from 0 to π, at which the gain is worked out. */
const ANGLES = 180;

/**
 * Rayleigh's series for the pressure on a rigid sphere whose circumference is `size` wavelengths, at each
 * angle from the source: the sum of (2n + 1) iⁿ⁻¹ Pₙ(cos angle) / (size² hₙ′(size)), where P are the Legendre
 * polynomials and h the spherical Hankel functions of the second kind.
 */
function sphereGains(size: number): Float64Array {
  const [cos, sin] = [Math.cos(size) / size, Math.sin(size) / size];
  let [before, hankel] = [
    [cos, -sin],
    [sin, cos],
  ];
  const terms = Array.from({ length: Math.ceil(size) + 10 }, (_, n) => {
    const [real, imaginary] = hankel.map((part, i) => before[i] - ((n + 1) / size) * part);
    [before, hankel] = [hankel, hankel.map((part, i) => ((2 * n + 1) / size) * part - before[i])];
    const magnitude = (2 * n + 1) / (size ** 2 * Math.hypot(real, imaginary));
    const phase = ((n - 1) * Math.PI) / 2 - Math.atan2(imaginary, real);
    return [magnitude * Math.cos(phase), magnitude * Math.sin(phase)];
  });
  const gains = new Float64Array(2 * ANGLES + 4);
  for (let angle = 0; angle <= ANGLES; angle++) {
    const x = Math.cos((Math.PI * angle) / ANGLES);
    for (let n = 0, legendre = 1, previous = 0; n < terms.length; n++) {
      gains[2 * angle] += legendre * terms[n][0];
      gains[2 * angle + 1] += legendre * terms[n][1];
      const next = ((2 * n + 1) * x * legendre - n * previous) / (n + 1);
      previous = legendre;
      legendre = next;
    }
  }
  return gains;
}

/** For microphones on a rigid sphere around the origin, which delays and shadows those on its far side. */
export function sphereResponse(microphones: readonly Point[], frequency: number): Response {
  const radii = microphones.map(norm);
  const table = sphereGains((waveNumber(frequency) * radii.reduce((a, b) => a + b)) / radii.length);
  return (from, gains) => {
    for (let index = 0; index < microphones.length; index++) {
      const cosine = Math.max(-1, Math.min(1, inner(microphones[index], from) / radii[index]));
      const angle = (Math.acos(cosine) * ANGLES) / Math.PI;
      const [at, share] = [2 * Math.floor(angle), angle % 1];
      gains[2 * index] = table[at] + share * (table[at + 2] - table[at]);
      gains[2 * index + 1] = table[at + 1] + share * (table[at + 3] - table[at + 1]);
    }
  };
}
