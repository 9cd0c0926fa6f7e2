import { linearAxis } from './axes.js';
import { Canvas } from './canvas.js';
import { blues, type Colour, INK } from './colours.js';
import { drawBottomAxis, drawSideAxis } from './heat-map.js';

export interface TradeOffPoint {
  sensitivity: number;
  recall: number;
  falseAlarmsPerMinute: number;
}

const PLOT = { left: 100, top: 50, width: 640, height: 420 };
const GRID: Colour = [225, 229, 234];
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
  const [across, up] = [
    linearAxis('False alarms a minute', 0, most, 8),
    linearAxis('Missed (%)', 0, 100, 10),
  ];
  for (const { position } of across.ticks)
    canvas.fill(left + Math.round(position * (width - 1)), top, 1, height, GRID);
  for (const { position } of up.ticks)
    canvas.fill(left, top + Math.round((1 - position) * (height - 1)), width, 1, GRID);
  canvas.text('Each point is a sensitivity', left, top / 2);
  drawBottomAxis(canvas, PLOT, across);
  drawSideAxis(canvas, PLOT, up, 'left');

  const places = useful.map(({ recall, falseAlarmsPerMinute }) => [
    left + (falseAlarmsPerMinute / most) * (width - 1),
    top + recall * (height - 1),
  ]);
  const dot = (x: number, y: number, size: number, colour: Colour): void =>
    canvas.fill(Math.round(x - size / 2), Math.round(y - size / 2), size, size, colour);
  let labelled = [Infinity, Infinity];
  for (const [index, [x, y]] of places.entries()) {
    const [fromX, fromY] = places[Math.max(0, index - 1)];
    const length = Math.hypot(x - fromX, y - fromY);
    for (let along = 0; along < length; along++)
      dot(fromX + ((x - fromX) * along) / length, fromY + ((y - fromY) * along) / length, 2, CURVE);
    if (Math.hypot((x - labelled[0]) / 2, y - labelled[1]) < LABEL_ROOM) continue;
    labelled = [x, y];
    dot(x, y, 7, INK);
    canvas.text(String(useful[index].sensitivity), x + 8, y - 14);
  }
  return canvas.png();
}
