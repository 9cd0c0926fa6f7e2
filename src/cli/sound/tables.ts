import { escapeControls } from '../../printable.js';
import { printLine } from '../output.js';
import { printRows } from '../tools/screen.js';

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;

/** One line, with tabs between them. */
export const printCells = (...cells: string[]): void => printLine(cells.map(escapeControls).join('\t'));

/** Aligns the first column to the left and the others to the right. */
export function printTable(rows: (string | number)[][]): void {
  const cells = rows.map((row) => row.map(String));
  printRows(cells, [...cells[0].keys()].slice(1));
}
