import { expect, onTestFinished, test, vi } from 'vitest';
import { cutToWidth } from '../../src/cli/columns.js';
import { lineView } from '../../src/cli/launch/lines.js';
import { picture } from '../../src/cli/launch/picture.js';
import { printTable } from '../../src/cli/sound/tables.js';
import { table } from '../../src/cli/tools/screen.js';
import { definePlan } from '../../src/launch/plan.js';
import { statusOf } from '../../src/launch/status.js';

/** Each label, and ASCII text that is as wide in a terminal. */
const LABELS = {
  敲门声: 'AAAAAA',
  '🔔': 'BB',
  '👨‍👩‍👧': 'CC',
  'Tu\u0308r': 'DDD',
  '🇩🇪': 'EE',
  ｶｷ: 'FF',
  한: 'GG',
};

const inAscii = (text) =>
  Object.entries(LABELS).reduce((rest, [label, ascii]) => rest.replaceAll(label, ascii), text);

function printed(print) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  write.mockClear();
  print();
  return write.mock.calls.join('');
}

const rowsOf = (labels) => labels.map((label) => [label, label, '1']);
const statusesOf = (names) => names.map((name) => statusOf(name, 0, { state: 'running' }));

test.each([
  ['a table of the bus tools', (labels) => table(rowsOf(labels), [1]).join('\n')],
  ['a table of the sound commands', (labels) => printed(() => printTable(rowsOf(labels)))],
  [
    "the launcher's lines",
    (names) =>
      printed(() => statusesOf(names).forEach(lineView(false, names).state)).replace(/[\d:]{8}/g, ''),
  ],
  [
    "the launcher's live table",
    (names) =>
      picture({
        plan: definePlan({ name: 'plan', components: names.map((name) => ({ name, command: 'true' })) }),
        statuses: statusesOf(names),
        selected: names[0],
        log: [names[1].repeat(100)],
        note: '',
        size: { rows: 24, columns: 60 },
        colour: false,
      }).join('\n'),
  ],
])('%s is aligned whatever the script', (_, show) => {
  expect(inAscii(show(Object.keys(LABELS)))).toBe(show(Object.values(LABELS)));
});

test('a line is cut between characters', () => {
  expect([0, 2, 3, 4, 5, 6].map((width) => cutToWidth('a门👨‍👩‍👧u\u0308', width))).toEqual([
    ...['', 'a', 'a门', 'a门'],
    ...['a门👨‍👩‍👧', 'a门👨‍👩‍👧u\u0308'],
  ]);
});
