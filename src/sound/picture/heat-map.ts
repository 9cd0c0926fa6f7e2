import { largest } from '../dsp/statistics.js';
import { type Axis, linearAxis } from './axes.js';
import { Canvas } from './canvas.js';
import { heat } from './colours.js';
import { type Area, drawFrame, drawSideAxis } from './plot.js';

export interface PictureOptions {
  title: string;
  /** Pixels of the whole picture. */
  width: number;
  height: number;
  /** dB from the brightest colour to the darkest. */
  range: number;
}

export interface HeatMap {
  /** Power, by row from the bottom and by column from the left. */
  rows: readonly Float32Array[];
  x: Axis;
  y: Axis;
  /** What 0 dB is: a power of 1, or the strongest in the picture. */
  reference: 'full scale' | 'peak';
}

const MARGINS = { left: 108, top: 44, right: 130, bottom: 66 };
const BAR_OFFSET = 22;
const BAR_WIDTH = 16;
/** A picture with no more power than this (−150 dB) shows silence. */
const SILENCE = 1e-15;

/**
 * The strongest value from `start` to `end`, which are positions on a line through `values`. Shrinking
 * thus keeps every click and ridge, and enlarging is smooth.
 */
export function strongest(values: ArrayLike<number>, start: number, end: number): number {
  const last = values.length - 1;
  const middle = Math.min(last, Math.max(0, (start + end) / 2));
  const before = Math.floor(middle);
  let result = values[before] + (middle - before) * (values[Math.min(last, before + 1)] - values[before]);
  for (let index = Math.max(0, Math.ceil(start)); index <= Math.min(last, end); index++) {
    result = Math.max(result, values[index]);
  }
  return result;
}

function resized(values: ArrayLike<number>, length: number): Float32Array {
  const step = (values.length - 1) / length;
  return new Float32Array(length).map((_, index) => strongest(values, index * step, (index + 1) * step));
}

function drawLevels(canvas: Canvas, area: Area, rows: Float32Array[], top: number, range: number): void {
  for (let x = 0; x < area.width; x++) {
    resized(
      rows.map((row) => row[x]),
      area.height,
    ).forEach((level, y) => {
      canvas.fill(area.left + x, area.top + area.height - 1 - y, 1, 1, heat(1 + (level - top) / range));
    });
  }
}

function drawColourBar(canvas: Canvas, plot: Area, axis: Axis): void {
  const bar = { ...plot, left: plot.left + plot.width + BAR_OFFSET, width: BAR_WIDTH };
  for (let y = 0; y < bar.height; y++)
    canvas.fill(bar.left, bar.top + y, bar.width, 1, heat(1 - y / (bar.height - 1)));
  drawSideAxis(canvas, bar, axis, 'right');
}

/** A PNG of powers as colours on a dB scale, with a title, both axes and a colour bar. */
export function heatMapPng(map: HeatMap, { title, width, height, range }: PictureOptions): Uint8Array {
  const canvas = new Canvas(width, height);
  const { left, top, right, bottom } = MARGINS;
  const plot = { left, top, width: width - left - right, height: height - top - bottom };
  const peak = largest(map.rows.map(largest));
  const peakLevel = peak > SILENCE ? 10 * Math.log10(peak) : 0;
  const darkest = 10 ** ((peakLevel - range) / 10);
  const levels = map.rows.map((row) =>
    resized(
      row.map((power) => 10 * Math.log10(Math.max(darkest, power))),
      plot.width,
    ),
  );
  const [unit, brightest] = map.reference === 'peak' ? ['dB re peak', 0] : ['dB FS', peakLevel];

  drawLevels(canvas, plot, levels, peakLevel, range);
  drawFrame(canvas, plot, title, map.x, map.y);
  drawColourBar(canvas, plot, linearAxis(unit, brightest - range, brightest, 8));
  return canvas.png();
}
