import { linearAxis } from './axes.js';
import { Canvas, type Pixel } from './canvas.js';
import { blues, INK } from './colours.js';
import { drawFrame, drawGrid } from './plot.js';

interface TradeOffPoint {
  sensitivity: number;
  recall: number;
  falseAlarmsPerMinute: number;
}

const PLOT = { left: 100, top: 50, width: 640, height: 420 };
const CURVE = blues(0.8);
/** Pixels that a point's label needs to itself. */
const LABEL_ROOM = 36;

/** A PNG of missed sounds against false alarms, with the sensitivity that gives each point. */
export function tradeOffPng(points: readonly TradeOffPoint[]): Uint8Array {
  const { left, top, width, height } = PLOT;
  const canvas = new Canvas(left + width + 70, top + height + 66);
  // The highest sensitivity names every stir, and would squeeze the useful points into a corner.
  const useful = points.filter(({ sensitivity }) => sensitivity < 1);
  const most = 1.1 * Math.max(1, ...useful.map(({ falseAlarmsPerMinute }) => falseAlarmsPerMinute));
  const across = linearAxis('False alarms a minute', 0, most, 8);
  const up = linearAxis('Missed (%)', 0, 100, 10);
  drawGrid(canvas, PLOT, across.ticks, up.ticks);
  drawFrame(canvas, PLOT, 'Each point is a sensitivity', across, up);

  const places = useful.map(
    ({ recall, falseAlarmsPerMinute }): Pixel => [
      left + (falseAlarmsPerMinute / most) * (width - 1),
      top + recall * (height - 1),
    ],
  );
  let labelled = [Infinity, Infinity];
  for (const [index, [x, y]] of places.entries()) {
    canvas.line(places[Math.max(0, index - 1)], [x, y], 2, CURVE);
    if (Math.hypot((x - labelled[0]) / 2, y - labelled[1]) < LABEL_ROOM) continue;
    labelled = [x, y];
    canvas.line([x, y], [x, y], 7, INK);
    canvas.text(String(useful[index].sensitivity), x + 8, y - 14);
  }
  return canvas.png();
}
