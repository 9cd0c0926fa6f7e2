import type { Plan } from '../../launch/plan.js';
import type { State, Status } from '../../launch/status.js';
import { escapeControls } from '../../printable.js';
import { alignLeft, cutToWidth, widthOf } from '../columns.js';
import { table } from '../tools/screen.js';
import { plainText } from './lines.js';

/** Everything that the live table shows. */
export interface ScreenContent {
  plan: Plan;
  /** In the order of the plan. */
  statuses: readonly Status[];
  /** The name of the component under the cursor. */
  selected: string;
  log: readonly string[];
  note: string;
  size: { rows: number; columns: number };
  colour: boolean;
}

const [BOLD, DIM, INVERSE, RED] = ['1', '2', '7', '31'];
const COLOURS: Record<State, string> = {
  unknown: '90',
  starting: '33',
  running: '32',
  external: '38;5;208',
  unresponsive: '38;5;205',
  stopped: '39',
};
const KEYS = '↑↓ choose  s start  x stop  r restart  c check  (capital: all)  q quit';
const MIN_LOG_ROWS = 4;

/** Pieces of text, each with its style. */
type Line = [text: string, style?: string][];

/** The components' places in the plan, tab by tab. */
export function displayOrder({ components }: Plan): number[] {
  const tabs = [...new Set(['', ...components.map(({ tab }) => tab)])];
  return [...components.keys()].sort(
    (a, b) => tabs.indexOf(components[a].tab) - tabs.indexOf(components[b].tab),
  );
}

function componentLines(content: ScreenContent): { header: Line; lines: Line[]; cursor: number } {
  const { plan, statuses, selected } = content;
  const remote = plan.components.some(({ host }) => host);
  const cells = plan.components.map(({ name, host, level }, index) => {
    const { pid, restarts } = statuses[index];
    return [name, ...(remote ? [host || 'localhost'] : []), `${level}`, `${pid ?? '-'}`, `${restarts}`];
  });
  const titles = ['COMPONENT', ...(remote ? ['HOST'] : []), 'LEVEL', '    PID', 'RESTARTS'];
  const [header, ...rows] = table([titles, ...cells], remote ? [2, 3, 4] : [1, 2, 3]);
  const lines: Line[] = [];
  let cursor = 0;
  let tab = '';
  for (const index of displayOrder(plan)) {
    const { name, state, detail, failed } = statuses[index];
    if (plan.components[index].tab !== tab) {
      tab = plan.components[index].tab;
      lines.push([[escapeControls(tab), BOLD]]);
    }
    if (name === selected) cursor = lines.length;
    const colour = (state === 'stopped' || state === 'running') && failed ? RED : COLOURS[state];
    lines.push([
      [`${name === selected ? '>' : ' '} ${rows[index]} `, name === selected ? INVERSE : undefined],
      [` ${state === 'stopped' && !failed ? '○' : '●'} ${state}`, colour],
      [`  ${escapeControls(detail)}`, DIM],
    ]);
  }
  return { header: [[`  ${header}  STATE`, DIM]], lines, cursor };
}

function summary({ plan, statuses }: ScreenContent): Line {
  const counts = Object.entries(COLOURS).flatMap(([state, colour]): Line => {
    const count = statuses.filter((status) => status.state === state).length;
    return count > 0 ? [[`  ${count} ${state}`, colour]] : [];
  });
  return [[escapeControls(plan.name), BOLD], ...counts];
}

function painted(line: Line, { size, colour }: ScreenContent): string {
  let room = size.columns;
  const pieces = line.map(([text, style]) => {
    const shown = cutToWidth(text, room);
    room = shown === text ? room - widthOf(text) : 0;
    return colour && style ? `\x1b[${style}m${shown}\x1b[0m` : shown;
  });
  return pieces.join('');
}

/** The screen, line by line: the components, the log of the chosen one, a note and the keys. */
export function picture(content: ScreenContent): string[] {
  const { size, selected, log, note, statuses } = content;
  const { header, lines, cursor } = componentLines(content);
  const room = Math.max(1, size.rows - 5);
  const height = Math.min(lines.length, room > 2 * MIN_LOG_ROWS ? room - MIN_LOG_ROWS : room);
  const top = Math.max(0, Math.min(cursor - (height >> 1), lines.length - height));
  const logRows = room - height;
  const output = logRows > 0 ? log.slice(-logRows) : [];
  const hidden = lines.length > height ? ` · rows ${top + 1}–${top + height} of ${lines.length}` : '';
  const question = statuses.find(({ asking }) => asking);
  const screen: Line[] = [
    summary(content),
    header,
    ...lines.slice(top, top + height),
    [[alignLeft(`── output of ${escapeControls(selected)}${hidden} `, size.columns, '─'), DIM]],
    ...Array.from({ length: logRows }, (_, row): Line => [[plainText(output[row] ?? '')]]),
    question
      ? [[`${escapeControls(question.name)} has ended. Start it again? (y/n)`, `${BOLD};${COLOURS.starting}`]]
      : [[escapeControls(note)]],
    [[KEYS, DIM]],
  ];
  return screen.slice(0, size.rows).map((line) => painted(line, content));
}
