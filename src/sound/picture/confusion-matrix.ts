import { InputError } from '../../errors.js';
import { Canvas, TEXT_HEIGHT, textWidth } from './canvas.js';
import { blues, GRID, INK, WHITE } from './colours.js';
import { shortened } from './font.js';

const MAX_CLASSES = 200;
const LONGEST_NAME = 28;
const GAP = 8;
const MARGIN = 16;
/** Cells grow until the matrix is about this wide, within the two limits. */
const MATRIX_SIZE = 480;
const LARGEST_CELL = 110;
const SMALLEST_CELL = 28;
const TITLE = 'Shade: share of the row';

function check(labels: readonly string[], counts: readonly (readonly number[])[]): void {
  if (labels.length < 1 || labels.length > MAX_CLASSES) {
    throw new InputError(
      `A confusion matrix can be drawn for 1 to ${MAX_CLASSES} classes, not ${labels.length}. Read its numbers instead.`,
    );
  }
  const usable = (row: readonly number[]): boolean =>
    row.length === labels.length && row.every((count) => Number.isInteger(count) && count >= 0);
  if (counts.length !== labels.length || !counts.every(usable)) {
    throw new InputError(
      `A confusion matrix of ${labels.length} classes needs as many rows and columns of whole counts.`,
    );
  }
}

/** Names that would look alike when drawn are told apart by their position. */
function namesOf(labels: readonly string[]): string[] {
  const names = labels.map((label) => shortened(label, LONGEST_NAME));
  return new Set(names).size === names.length ? names : names.map((name, index) => `${name} #${index + 1}`);
}

function drawCell(canvas: Canvas, x: number, y: number, size: number, count: number, share: number): void {
  // The root keeps a single mistake among many clips visible.
  const shade = Math.sqrt(share);
  canvas.fill(x + 1, y + 1, size - 1, size - 1, count > 0 ? blues(shade) : WHITE);
  if (count === 0) return;
  canvas.text(String(count), x + size / 2, y + size / 2, {
    anchor: 'middle',
    colour: shade > 0.6 ? WHITE : INK,
    scale: textWidth(String(count)) <= size - 4 ? 2 : 1,
  });
}

/** A PNG of `counts[true class][predicted class]`, with the classes named in the order of `labels`. */
export function confusionMatrixPng(labels: string[], counts: number[][]): Uint8Array {
  check(labels, counts);
  const names = namesOf(labels);
  const widestCount = textWidth(String(Math.max(...counts.map((row) => Math.max(...row)))), 1);
  const cell = Math.max(
    SMALLEST_CELL,
    widestCount + 4,
    Math.min(LARGEST_CELL, Math.floor(MATRIX_SIZE / names.length)),
  );
  const size = cell * names.length;
  const namesRoom = Math.max(...names.map((name) => textWidth(name))) + 3 * GAP + TEXT_HEIGHT + MARGIN;
  const [left, top] = [namesRoom, MARGIN + TEXT_HEIGHT + 2 * GAP];
  const canvas = new Canvas(left + Math.max(size, textWidth(TITLE)) + MARGIN, top + size + namesRoom);

  canvas.text(TITLE, left, MARGIN + TEXT_HEIGHT / 2);
  canvas.text('True', MARGIN + TEXT_HEIGHT / 2, top + size / 2, { anchor: 'middle', upward: true });
  canvas.text('Predicted', left + size / 2, canvas.height - MARGIN - TEXT_HEIGHT / 2, { anchor: 'middle' });
  canvas.fill(left, top, size + 1, size + 1, GRID);
  counts.forEach((row, truth) => {
    const middle = (truth + 0.5) * cell;
    canvas.text(names[truth], left - GAP, top + middle, { anchor: 'end' });
    canvas.text(names[truth], left + middle, top + size + GAP, { anchor: 'end', upward: true });
    const total = row.reduce((sum, count) => sum + count, 0);
    row.forEach((count, guess) => {
      drawCell(canvas, left + guess * cell, top + truth * cell, cell, count, count / total);
    });
  });
  return canvas.png();
}
