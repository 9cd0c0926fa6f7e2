import type { JSX } from 'preact';
import type { SoundCounts } from '../../../payload/generated/messages.js';
import { plural } from '../format.js';
import { Label, toneOf } from '../hearing/label.js';
import type { Column } from './range.js';

/** A label, and perhaps one column of it. */
export interface Pick {
  label: string;
  column?: Column;
}

interface Props {
  columns: readonly Column[];
  counts: SoundCounts['counts'];
  picked: Pick | undefined;
  onPick(pick: Pick | undefined): void;
}

const MAX_ROWS = 40;
/** With more columns than this, a cell is too narrow for its number. */
const MAX_NUMBERED = 31;

/** The commonest first. */
function rowsOf({ columns, counts }: Props): { label: string; cells: number[]; total: number }[] {
  const rows = new Map<string, number[]>();
  for (const { time, label, count } of counts) {
    const moment = Date.parse(time);
    const index = columns.findIndex(({ start, end }) => start <= moment && moment < end);
    if (index < 0) continue;
    const cells = rows.get(label) ?? columns.map(() => 0);
    cells[index] += count;
    rows.set(label, cells);
  }
  return [...rows]
    .map(([label, cells]) => ({ label, cells, total: cells.reduce((sum, count) => sum + count) }))
    .sort((a, b) => b.total - a.total);
}

const brief = new Intl.NumberFormat('en', { notation: 'compact' }).format;

export function HeatMap(props: Props): JSX.Element {
  const { columns, picked, onPick } = props;
  const rows = rowsOf(props);
  const most = rows.reduce((most, { cells }) => Math.max(most, ...cells), 1);
  const isPicked = (label: string, column?: Column): boolean =>
    picked?.label === label && picked.column?.start === column?.start;
  const toggle = (label: string, column?: Column) => () =>
    onPick(isPicked(label, column) ? undefined : { label, column });
  return (
    <div
      class={columns.length > MAX_NUMBERED ? 'heat-map fine' : 'heat-map'}
      style={{ '--columns': columns.length }}
    >
      {rows.slice(0, MAX_ROWS).map(({ label, cells, total }) => (
        <div class="heat-row" key={label} style={toneOf(label)}>
          <button type="button" class="name" aria-pressed={isPicked(label)} onClick={toggle(label)}>
            <Label name={label} />
            <span class="note">{total.toLocaleString('en')}</span>
          </button>
          {columns.map((column, index) => {
            const count = cells[index];
            if (count === 0) return <i key={column.start} />;
            const words = `${label}, ${column.title}: ${plural(count, 'sound')}`;
            return (
              <button
                type="button"
                key={column.start}
                class="cell"
                tabIndex={picked?.label === label ? 0 : -1}
                title={words}
                aria-label={words}
                aria-pressed={isPicked(label, column)}
                style={{ '--heat': `${Math.round(25 + 75 * Math.sqrt(count / most))}%` }}
                onClick={toggle(label, column)}
              >
                <span>{brief(count)}</span>
              </button>
            );
          })}
        </div>
      ))}
      <div class="heat-row axis" aria-hidden="true">
        <span>{rows.length > MAX_ROWS && `and ${plural(rows.length - MAX_ROWS, 'rarer label')}`}</span>
        {columns.map(({ start, tick }) => (
          <span key={start}>{tick}</span>
        ))}
      </div>
    </div>
  );
}
