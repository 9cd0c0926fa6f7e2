import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { parseAnnotationTable } from '../../../src/sound/evaluate/annotation-table.js';
import { readAnnotations, scoreEvents } from '../../../src/sound/evaluate/event-score.js';
import { scratchFolder } from '../../support/folders.js';
import { rsb } from '../../support/processes.js';

const fileWith = (text) => join(scratchFolder({ 'events.txt': text }), 'events.txt');

/** The largest matching, by trying every one. */
function mostPairs([first, ...rest], estimate, fits) {
  if (!first) return 0;
  const paired = estimate.map((event, at) =>
    fits(first, event) ? 1 + mostPairs(rest, estimate.toSpliced(at, 1), fits) : 0,
  );
  return Math.max(mostPairs(rest, estimate, fits), ...paired);
}

test('the matching is the largest there is, with and without labels', () => {
  const event = fc.record({
    onset: fc.nat(10).map((tenths) => tenths / 10),
    label: fc.constantFrom('a', 'b'),
  });
  const events = fc.array(event, { maxLength: 6 });
  const near = (a, b) => Math.abs(a.onset - b.onset) < 0.25;
  fc.assert(
    fc.property(events, events, (reference, estimate) => {
      const { detection, labelled } = scoreEvents(reference, estimate);
      expect(detection.matched).toBe(mostPairs(reference, estimate, near));
      expect(labelled.matched).toBe(
        mostPairs(reference, estimate, (a, b) => near(a, b) && a.label === b.label),
      );
    }),
  );
});

test('no events against none is perfect, and against some is not', () => {
  expect(scoreEvents([], []).detection.f1).toBe(1);
  expect(scoreEvents([], [{ onset: 1 }]).detection).toMatchObject({ f1: 0, precision: 0, extra: 1 });
  expect(scoreEvents([{ onset: 1 }], []).detection).toMatchObject({ f1: 0, recall: 0, missed: 1 });
});

test.each([
  ['tabs', '1.5\t2\tdoor slam\n63\t64.25\ttür\n'],
  ['blanks', ' 1.5  2 door slam\n63 64.25  tür'],
  [
    'commas, a title and a header',
    'Scene 1\n\nOnset (s),Offset (s),Label\n1.5,2,door slam\n63,64.25,tür\n,,\n',
  ],
  ['semicolons and decimal commas', Buffer.from('1,5;2;door slam\r\n63;64,25;tür\r\n', 'latin1')],
  ['tabs and decimal commas', '1,5\t2,0\tdoor slam\n63,0\t64,25\ttür\n'],
  ["Audacity's frequency lines", '1.500000\t2.000000\tdoor slam\n\\\t100.0\t900.0\n63\t64.25\ttür\n'],
  ['columns in another order', 'event_label,duration,start_time\ndoor slam,0.5,1.5\ntür,1.25,63\n'],
  ['milliseconds', 'start_ms,end_ms,class\n1500,2000,door slam\n63000,64250,tür\n'],
  ['clock times', '# heard\n0:01.5,0:02,door slam\n00:01:03,1:04.25,tür\n'],
  ['a leading file name', 'a.wav\t1.5\t2\tdoor slam\na.wav\t63\t64.25\ttür\n'],
  [
    'JSON lines',
    '{"onset":1.5,"offset":2,"label":"door slam","confidence":1}\n\n{"onset":63,"offset":64.25,"label":"tür"}\n',
  ],
])('annotations with %s give the same events', async (_, text) => {
  expect(await readAnnotations(fileWith(text))).toEqual([
    { onset: 1.5, offset: 2, label: 'door slam' },
    { onset: 63, offset: 64.25, label: 'tür' },
  ]);
});

test.each(['', '\n', 'onset,offset,label\n'])('%j holds no events', async (text) => {
  expect(await readAnnotations(fileWith(text))).toEqual([]);
});

test.each([
  ['n/a\t2\ta\n3\t4\tb', /line 1: "n\/a" is not a time/],
  ['1\t2\ta\n\n4\t3\tb', /line 3: the event ends at 3 s, before/],
  ['1\t2\ta\n#VALUE!\t4\tb', /line 2: "#VALUE!" is not a time/],
  ['1,5,2,25,a', /separators or decimal marks/],
  ['onset,offset,label\n1,5,2,25,a', /more cells than headings/],
  ['1 010,5\t1 013,5\ta\n1 020,5\t1 023,5\ta', /"1 010,5" is not a time/],
  ['a.wav,1.0,2.0,a\nb.wav,1.0,2.0,a', /several recordings/],
  ['some words\n', /line 1: .* is not a time/],
  ['{"onset":1}\n{"file":"a.wav"}', /line 2: expected one event a line/],
])('the annotations %j are refused with the reason', async (text, message) => {
  await expect(readAnnotations(fileWith(text))).rejects.toThrow(message);
});

test('any text gives finite times or an InputError', () => {
  const parts = fc.constantFrom('1', '2.5', 'onset', 'label', 'a', ...',;\t\n" #:');
  fc.assert(
    fc.property(fc.array(parts, { maxLength: 30 }), (list) => {
      try {
        return parseAnnotationTable(list.join(''), 'text').every((row) =>
          Number.isFinite(row.onset + row.offset),
        );
      } catch (error) {
        return error instanceof InputError;
      }
    }),
  );
});

const REFERENCE = '1\t2\tknock\n5\t6\tcough\n9\t10\tknock\n';

test('"rsb sound score" prints a table, and takes JSON lines from standard input', async () => {
  const input = '{"onset":1.1,"offset":2,"label":"knock"}\n{"onset":5,"offset":6,"label":"phone"}\n';
  const { code, stdout } = await rsb(['sound', 'score', fileWith(REFERENCE), '-'], { input });
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /detection +0.800 +1.000 +0.667 +2 +1 +0\nwith labels +0.400 +0.500 +0.333 +1 +2 +1\n$/,
  );
});

test('"rsb sound score" takes a tolerance, prints JSON, and points out labels that never agree', async () => {
  const files = [fileWith(REFERENCE), fileWith('1.4,2,Knock')];
  const { stdout, stderr } = await rsb(['sound', 'score', ...files, '--tolerance', '0.5', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ tolerance: 0.5, detection: { f1: 0.5 }, labelled: { f1: 0 } });
  expect(stderr).toMatch(/No label is in both files/);
});

test('a last row of sums is no event, but a label of that name is', () => {
  const labels = (text) => parseAnnotationTable(text, 'events.txt').map(({ label }) => label);
  expect(labels('label,onset,offset\na,1,2\nb,3,4\nTotal,4,6')).toEqual(['a', 'b']);
  expect(labels('1,2,a\nTotal,,1')).toEqual(['a']);
  expect(labels('sum,1,2\nsum,3,4')).toEqual(['sum', 'sum']);
});
