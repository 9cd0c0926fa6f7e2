import { escapeControls } from '../printable.js';

/** Aligned lines that are safe for a terminal. It is given its measure, since the one for all scripts is slow to load. */
export function alignRows(
  cells: readonly string[][],
  numeric: readonly number[],
  widthOf: (text: string) => number,
): string[] {
  const rows = cells.map((row) => row.map(escapeControls));
  const widths = rows[0]?.map((_, column) =>
    rows.reduce((most, row) => Math.max(most, widthOf(row[column])), 0),
  );
  const padded = (cell: string, column: number): string => {
    const filling = ' '.repeat(Math.max(0, widths[column] - widthOf(cell)));
    return numeric.includes(column) ? filling + cell : cell + filling;
  };
  return rows.map((row) => row.map(padded).join('  ').trimEnd());
}
