import { alignRows } from '../align.js';
import { cutToWidth, widthOf } from '../columns.js';
import { printLine } from '../output.js';

const REDRAW = '\x1b[H\x1b[2J';

/** Replaces the screen in a terminal, and appends a paragraph elsewhere. Skipped while the reader is behind. */
export function showScreen(lines: readonly string[]): void {
  const { isTTY, rows, columns, writableNeedDrain } = process.stdout;
  if (writableNeedDrain) return;
  if (!isTTY || !rows) return void process.stdout.write(`${lines.join('\n')}\n\n`);
  const fitting =
    lines.length < rows ? lines : [...lines.slice(0, rows - 2), `… ${lines.length - rows + 2} more lines`];
  process.stdout.write(`${REDRAW}${fitting.map((line) => cutToWidth(line, columns)).join('\n')}\n`);
}

/** Rows of cells as aligned lines. Columns whose index is in `numeric` are aligned right. */
export function table(rows: readonly string[][], numeric: readonly number[] = []): string[] {
  return alignRows(rows, numeric, widthOf);
}

export function printRows(rows: readonly string[][], numeric?: readonly number[]): void {
  for (const line of table(rows, numeric)) printLine(line);
}
