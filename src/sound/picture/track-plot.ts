import type { SourceTrack } from '../locate/locate.js';
import { linearAxis } from './axes.js';
import { Canvas, type Pixel, TEXT_HEIGHT } from './canvas.js';
import { distinctColour } from './colours.js';
import { drawFrame, drawGrid } from './plot.js';

const [WIDTH, HEIGHT] = [1200, 600];
const PLOT = { left: 108, top: 44, width: 990, height: 490 };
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
  const pixelOf = ({ time, azimuth }: { time: number; azimuth: number }): Pixel => [xOf(time), yOf(azimuth)];
  const azimuths = Array.from({ length: 9 }, (_, index) => 45 * index - 180);
  const ticks = azimuths.map((azimuth) => ({ position: heightOf(azimuth), label: String(azimuth) }));
  drawGrid(canvas, PLOT, [], ticks);
  drawFrame(canvas, PLOT, title, linearAxis('Time (s)', 0, seconds, 10), {
    title: 'Azimuth (degrees)',
    ticks,
  });
  for (const [azimuth, side] of Object.entries(SIDES))
    canvas.text(side, PLOT.left + PLOT.width + DOT * 2, yOf(Number(azimuth)));

  for (const { id, onset, path } of tracks) {
    const colour = distinctColour(id);
    let from = { ...path[0], time: onset };
    for (const to of path) {
      // A source that passes behind leaves at one edge and comes back at the other.
      if (Math.abs(to.azimuth - from.azimuth) > 180) from = { ...from, azimuth: to.azimuth };
      const isPause = to.time - from.time > PAUSE && to !== path[0];
      canvas.line(pixelOf(from), pixelOf(to), isPause ? 1 : DOT, colour);
      canvas.line(pixelOf(to), pixelOf(to), DOT, colour);
      from = to;
    }
    const [{ azimuth }] = path;
    canvas.text(String(id), xOf(onset), yOf(azimuth) + (azimuth > 160 ? TEXT_HEIGHT : -TEXT_HEIGHT), {
      colour,
    });
  }
  return canvas.png();
}
