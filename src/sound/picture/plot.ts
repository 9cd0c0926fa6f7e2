// What every plot has around its area: a title and two axes.
import type { Axis, Tick } from './axes.js';
import { type Canvas, CHARACTER_WIDTH, TEXT_HEIGHT, textWidth } from './canvas.js';
import { GRID, INK } from './colours.js';
import { shortened } from './font.js';

export interface Area {
  left: number;
  top: number;
  width: number;
  height: number;
}

const TICK_LENGTH = 5;
const GAP = 4;
const TITLE_INSET = 18;

/** The ticks that have `room` pixels to themselves, as pixels along an axis of `length`. */
function placed(ticks: readonly Tick[], length: number, room: number): { offset: number; label: string }[] {
  const kept: { offset: number; label: string }[] = [];
  for (const { position, label } of ticks) {
    const offset = Math.round(position * (length - 1));
    if (kept.every((other) => Math.abs(other.offset - offset) >= room)) kept.push({ offset, label });
  }
  return kept;
}

function drawBottomAxis(canvas: Canvas, area: Area, { title, ticks }: Axis): void {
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

export function drawFrame(canvas: Canvas, area: Area, title: string, x: Axis, y: Axis): void {
  const { left, top } = area;
  canvas.text(shortened(title, Math.floor((canvas.width - left) / CHARACTER_WIDTH) - 1), left, top / 2);
  drawBottomAxis(canvas, area, x);
  drawSideAxis(canvas, area, y, 'left');
}

/** A faint line across the area at each tick. */
export function drawGrid(canvas: Canvas, { left, top, width, height }: Area, x: Tick[], y: Tick[]): void {
  for (const { offset } of placed(x, width, 0)) canvas.fill(left + offset, top, 1, height, GRID);
  for (const { offset } of placed(y, height, 0)) canvas.fill(left, top + height - 1 - offset, width, 1, GRID);
}
