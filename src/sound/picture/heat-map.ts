import { largest } from '../dsp/statistics.js';
import { type Axis, linearAxis, type Tick } from './axes.js';
import { Canvas, CHARACTER_WIDTH, TEXT_HEIGHT, textWidth } from './canvas.js';
import { heat, INK } from './colours.js';
import { shortened } from './font.js';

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

interface Area {
  left: number;
  top: number;
  width: number;
  height: number;
}

const MARGINS = { left: 108, top: 44, right: 130, bottom: 66 };
const TICK_LENGTH = 5;
const GAP = 4;
const BAR_OFFSET = 22;
const BAR_WIDTH = 16;
const TITLE_INSET = 18;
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

/** The ticks that have `room` pixels to themselves, as pixels along an axis of `length`. */
function placed(ticks: readonly Tick[], length: number, room: number): { offset: number; label: string }[] {
  const kept: { offset: number; label: string }[] = [];
  for (const { position, label } of ticks) {
    const offset = Math.round(position * (length - 1));
    if (kept.every((other) => Math.abs(other.offset - offset) >= room)) kept.push({ offset, label });
  }
  return kept;
}

export function drawBottomAxis(canvas: Canvas, area: Area, { title, ticks }: Axis): void {
  const bottom = area.top + area.height;
  const room = Math.max(...ticks.map(({ label }) => textWidth(label))) + CHARACTER_WIDTH;
  for (const { offset, label } of placed(ticks, area.width, room)) {
    canvas.fill(area.left + offset, bottom, 1, TICK_LENGTH, INK);
    canvas.text(label, area.left + offset, bottom + TICK_LENGTH + GAP + TEXT_HEIGHT / 2, {
      anchor: 'middle',
    });
  }
  canvas.text(title, area.left + area.width / 2, canvas.height - TITLE_INSET, { anchor: 'middle' });
}

export function drawSideAxis(
  canvas: Canvas,
  area: Area,
  { title, ticks }: Axis,
  side: 'left' | 'right',
): void {
  const onLeft = side === 'left';
  const x = onLeft ? area.left - TICK_LENGTH : area.left + area.width;
  for (const { offset, label } of placed(ticks, area.height, TEXT_HEIGHT + GAP)) {
    const y = area.top + area.height - 1 - offset;
    canvas.fill(x, y, TICK_LENGTH, 1, INK);
    canvas.text(label, onLeft ? x - GAP : x + TICK_LENGTH + GAP, y, { anchor: onLeft ? 'end' : 'start' });
  }
  const titleX = onLeft ? TITLE_INSET : canvas.width - TITLE_INSET;
  canvas.text(title, titleX, area.top + area.height / 2, { anchor: 'middle', upward: true });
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

  canvas.text(shortened(title, Math.floor((width - left) / CHARACTER_WIDTH) - 1), left, top / 2);
  drawLevels(canvas, plot, levels, peakLevel, range);
  drawBottomAxis(canvas, plot, map.x);
  drawSideAxis(canvas, plot, map.y, 'left');
  drawColourBar(canvas, plot, linearAxis(unit, brightest - range, brightest, 8));
  return canvas.png();
}
