import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scoreEvents } from '../../../../src/sound/train/evaluate/event-score.js';
import { scratchFolder } from '../../../support/folders.js';
import { rsb } from '../../../support/processes.js';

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
  const files = [fileWith(REFERENCE), fileWith('1.4,2,klopfen')];
  const { stdout, stderr } = await rsb(['sound', 'score', ...files, '--tolerance', '0.5', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ tolerance: 0.5, detection: { f1: 0.5 }, labelled: { f1: 0 } });
  expect(stderr).toMatch(/No label is in both files/);
});

test('labels agree whatever their letter case and spaces', () => {
  const at = (label) => [{ onset: 1, label }];
  expect(scoreEvents(at('Door Slam'), at('doorslam')).labelled.f1).toBe(1);
  expect(scoreEvents(at('door'), at('doors')).labelled.f1).toBe(0);
});

test('"rsb sound score" says so when a file has no labels, or no events', async () => {
  const { code, stderr } = await rsb(['sound', 'score', fileWith('1\t2\n'), fileWith('')]);
  expect(code).toBe(0);
  expect(stderr).toMatch(/No labels were found in \S+events.txt.*\n.*No events were found in/);
});
