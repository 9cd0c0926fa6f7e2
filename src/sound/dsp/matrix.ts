/** Row-major numbers. In a feature gram, a row is a moment in time and a column is a feature. */
export interface Matrix {
  /** How many rows there are. */
  rows: number;
  /** How many values a row has. */
  columns: number;
  /** `rows × columns` numbers, row after row. */
  values: Float32Array;
}

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, values: new Float32Array(rows * columns) };
}

export function tabulate(rows: number, columns: number, at: (row: number, column: number) => number): Matrix {
  const matrix = zeros(rows, columns);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) matrix.values[row * columns + column] = at(row, column);
  }
  return matrix;
}

/** A view, not a copy. */
export function rowOf({ columns, values }: Matrix, row: number): Float32Array {
  return values.subarray(row * columns, (row + 1) * columns);
}

/** A view of the rows from `start` up to `end`, or up to the last one. */
export function rowRange({ rows, columns, values }: Matrix, start: number, end: number): Matrix {
  const stop = Math.min(rows, end);
  return { rows: stop - start, columns, values: values.subarray(start * columns, stop * columns) };
}

export function rowsOf(matrix: Matrix): Float32Array[] {
  return Array.from({ length: matrix.rows }, (_, row) => rowOf(matrix, row));
}

export function fromRows(rows: readonly ArrayLike<number>[], columns = rows[0]?.length ?? 0): Matrix {
  const matrix = zeros(rows.length, columns);
  for (let row = 0; row < rows.length; row++) matrix.values.set(rows[row], row * columns);
  return matrix;
}

export function pickRows(matrix: Matrix, rows: readonly number[]): Matrix {
  return fromRows(
    rows.map((row) => rowOf(matrix, row)),
    matrix.columns,
  );
}

/** One below the other. */
export function stack(matrices: readonly Matrix[]): Matrix {
  return matrices.length === 1 ? matrices[0] : fromRows(matrices.flatMap(rowsOf), matrices[0].columns);
}

/** Side by side. A matrix with fewer rows than the tallest is stretched in time to match. */
export function join(matrices: readonly Matrix[]): Matrix {
  if (matrices.length === 1) return matrices[0];
  const joined = zeros(
    Math.max(...matrices.map(({ rows }) => rows)),
    matrices.reduce((sum, { columns }) => sum + columns, 0),
  );
  let at = 0;
  for (let row = 0; row < joined.rows; row++) {
    for (const matrix of matrices) {
      joined.values.set(rowOf(matrix, Math.floor((row * matrix.rows) / joined.rows)), at);
      at += matrix.columns;
    }
  }
  return joined;
}

export function transpose({ rows, columns, values }: Matrix): Matrix {
  const result = new Float32Array(values.length);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++)
      result[column * rows + row] = values[row * columns + column];
  }
  return { rows: columns, columns: rows, values: result };
}
