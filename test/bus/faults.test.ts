// The benchmark `bus-faults` runs the same for longer.
import { expect, test } from 'vitest';
import { fuzzFrames, fuzzVerbs } from '../../scripts/bench/faults/fuzz.js';
import { runFaults } from '../../scripts/bench/faults/scenario.js';
import { needProgram } from '../support/needs.js';

test('under kills, freezes and cut links, events keep their order, losses are counted and memory is bounded', async (context) => {
  needProgram(context, 'ps');
  const { violations, accounts, serverMegabytes } = await runFaults(14, 1);
  expect(violations).toEqual([]);
  for (const name of ['handled', 'lost', 'retained', 'calls'])
    expect(Math.max(...accounts.map((account) => account[name])), name).toBeGreaterThan(0);
  expect(Math.max(serverMegabytes, ...accounts.map(({ peakMegabytes }) => peakMegabytes))).toBeLessThan(300);
});

test('a damaged stream gives frames or a protocol error, however it is cut', () => fuzzFrames(14, 500));

test("no series of a link's verbs breaks its order, or leaves a publisher held", () => fuzzVerbs(14, 150));
