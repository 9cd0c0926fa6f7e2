import { escapeControls } from '../../printable.js';
import { printLine } from '../output.js';

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;

/** Aligns the first column to the left and the others to the right. */
export function printTable(rows: (string | number)[][]): void {
  const cells = rows.map((row) => row.map((cell) => escapeControls(String(cell))));
  const widths = cells[0].map((_, column) =>
    cells.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  for (const row of cells) {
    printLine(
      row
        .map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])))
        .join('  ')
        .trimEnd(),
    );
  }
}
