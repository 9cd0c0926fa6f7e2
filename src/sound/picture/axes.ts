import { erbNumber } from '../features/auditory/erb.js';

export interface Tick {
  /** From 0 at the start of the axis to 1 at its end. */
  position: number;
  label: string;
}

export interface Axis {
  title: string;
  /** The most wanted first: a tick that would collide with an earlier one is left out. */
  ticks: Tick[];
}

const ROUND_FREQUENCIES = [1000, 4000, 250, 16000, 64000, 2000, 8000, 500, 32000, 100, 0];

/** Ticks at multiples of 1, 2 or 5 times a power of ten, at most `most` steps from `start` to `end`. */
export function linearAxis(title: string, start: number, end: number, most: number): Axis {
  const smallest = (end - start) / most;
  const power = 10 ** Math.floor(Math.log10(smallest));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= smallest) ?? 10);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const ticks: Tick[] = [];
  for (let index = Math.ceil(start / step - 1e-9); index <= end / step + 1e-9; index++) {
    ticks.push({ position: (index * step - start) / (end - start), label: (index * step).toFixed(decimals) });
  }
  return { title, ticks };
}

/** Frequencies from `low` to `high` Hz, spread as along the cochlea. */
export function frequencyAxis(low: number, high: number): Axis {
  const positionOf = (hertz: number): number =>
    (erbNumber(hertz) - erbNumber(low)) / (erbNumber(high) - erbNumber(low));
  const round = ROUND_FREQUENCIES.filter((hertz) => hertz >= Math.round(low) && hertz <= Math.round(high));
  const labels =
    round.length >= 4 ? round.map(String) : linearAxis('', low, high, 8).ticks.map(({ label }) => label);
  return {
    title: 'Frequency (Hz)',
    ticks: labels.map((label) => ({ position: positionOf(Number(label)), label })),
  };
}
