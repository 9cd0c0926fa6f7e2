import { apart } from '../locate/geometry.js';
import type { SourceTrack } from '../locate/locate.js';
import { linearAxis } from './axes.js';
import { Canvas, CHARACTER_WIDTH, TEXT_HEIGHT } from './canvas.js';
import { type Colour, distinctColour } from './colours.js';
import { shortened } from './font.js';
import { drawBottomAxis, drawSideAxis } from './heat-map.js';

const [WIDTH, HEIGHT] = [1200, 600];
const PLOT = { left: 108, top: 44, width: 990, height: 490 };
const RULE: Colour = [222, 222, 222];
const SIDES = { 180: 'behind', 90: 'left', 0: 'ahead', '-90': 'right', '-180': 'behind' };
/** Pixels. */
const DOT = 5;
/** Seconds between two points of a path from which the source counts as silent between them. */
const PAUSE = 0.35;

const heightOf = (azimuth: number): number => (azimuth + 180) / 360;

/** A PNG of each source's azimuth over `seconds`, thick while it sounds, and marked with its id. */
export function trackPlotPng(tracks: readonly SourceTrack[], seconds: number, title: string): Uint8Array {
  const canvas = new Canvas(WIDTH, HEIGHT);
  const xOf = (time: number): number => Math.round(PLOT.left + (time / seconds) * (PLOT.width - 1));
  const yOf = (azimuth: number): number => Math.round(PLOT.top + (1 - heightOf(azimuth)) * (PLOT.height - 1));
  canvas.text(shortened(title, Math.floor(PLOT.width / CHARACTER_WIDTH)), PLOT.left, PLOT.top / 2);
  const ticks = Array.from({ length: 9 }, (_, index) => 45 * index - 180);
  for (const azimuth of ticks) canvas.fill(PLOT.left, yOf(azimuth), PLOT.width, 1, RULE);
  for (const [azimuth, side] of Object.entries(SIDES))
    canvas.text(side, PLOT.left + PLOT.width + DOT * 2, yOf(Number(azimuth)));
  drawBottomAxis(canvas, PLOT, linearAxis('Time (s)', 0, seconds, 10));
  const marks = ticks.map((azimuth) => ({ position: heightOf(azimuth), label: String(azimuth) }));
  drawSideAxis(canvas, PLOT, { title: 'Azimuth (degrees)', ticks: marks }, 'left');

  for (const { id, onset, path } of tracks) {
    const colour = distinctColour(id);
    let from = { ...path[0], time: onset };
    for (const to of path) {
      // A source that passes behind leaves at one edge and comes back at the other.
      const turn =
        Math.abs(to.azimuth - from.azimuth) > apart(to.azimuth, from.azimuth) + 1e-6
          ? 0
          : to.azimuth - from.azimuth;
      const size = to.time - from.time > PAUSE && to !== path[0] ? 1 : DOT;
      const steps = Math.max(1, xOf(to.time) - xOf(from.time), Math.abs(yOf(turn) - yOf(0)));
      for (let step = 0; step <= steps; step++) {
        const [x, y] = [
          xOf(to.time - ((to.time - from.time) * step) / steps),
          yOf(to.azimuth - (turn * step) / steps),
        ];
        const dot = step === 0 ? DOT : size;
        canvas.fill(x - (dot >> 1), y - (dot >> 1), dot, dot, colour);
      }
      from = to;
    }
    canvas.text(
      String(id),
      xOf(onset),
      yOf(path[0].azimuth) + (path[0].azimuth > 160 ? TEXT_HEIGHT : -TEXT_HEIGHT),
      { colour },
    );
  }
  return canvas.png();
}
