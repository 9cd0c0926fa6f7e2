import { expect, test } from 'vitest';
import {
  auditoryParameters,
  DEFAULT_AUDITORY_PARAMETERS,
} from '../../../../src/sound/features/auditory/parameters.js';

test('equal settings give equal JSON, whatever their order', () => {
  const given = { 'fv.range_db': 60, 'gtfb.channel_count': 200, 'nap.do_lowpass': undefined };
  expect(JSON.stringify(auditoryParameters(given))).toBe(JSON.stringify(DEFAULT_AUDITORY_PARAMETERS));
});

test.for([
  ['gtfb.channel_count', [2, 1000], [1, 1001, 2.5, '200', null]],
  ['sai.max_delay_ms', [1, 200], [0.99, 200.01, Number.NaN, Infinity, 5n]],
  ['fv.lag_count', [4, 64], [0, 6, 68]],
  ['nap.do_lowpass', [true, false], [1, 'true']],
])('the limits hold from both sides: %#', ([name, good, bad]) => {
  for (const value of good) expect(auditoryParameters({ [name]: value })[name]).toBe(value);
  for (const value of bad) expect(() => auditoryParameters({ [name]: value })).toThrow(`${name} is `);
});

test('unknown names, crossed limits and what is no object are refused', () => {
  expect(() => auditoryParameters({ 'sai.delay': 1 })).toThrow(/"sai.delay". Use one of: sai.min_delay_ms/);
  expect(() => auditoryParameters({ constructor: 1 })).toThrow(/no auditory parameter/);
  expect(() => auditoryParameters({ 'sai.min_delay_ms': 35 })).toThrow(/must be below sai.max_delay_ms/);
  for (const value of [null, [], 'gt']) expect(() => auditoryParameters(value)).toThrow(/must be an object/);
});
