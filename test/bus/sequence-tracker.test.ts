import { expect, test } from 'vitest';
import { BRIDGES_KEY, REPEATED, SequenceTracker } from '../../src/bus/sequence-tracker.js';
import { makeFrame } from '../support/frames.js';

const observe = (tracker, numbers, header) =>
  numbers.map((sequenceNumber) => tracker.observe(makeFrame({ sequenceNumber, ...header })));

test('gaps are counted, also across the wrap of the sequence number', () => {
  expect(observe(new SequenceTracker(false), [2 ** 32 - 3, 2 ** 32 - 2, 1, 2])).toEqual([0, 0, 2, 0]);
});

test('with several routes, a late event passes once and a repeated one never', () => {
  expect(observe(new SequenceTracker(true), [5, 8, 6, 6, 8, 4, 4])).toEqual([
    0,
    2,
    0,
    REPEATED,
    REPEATED,
    0,
    REPEATED,
  ]);
});

test('on one route, only an event that crossed a bridge can be a repeat', () => {
  const tracker = new SequenceTracker(false);
  expect(observe(tracker, [0, 0])).toEqual([0, 0]);
  expect(observe(tracker, [0], { userInfos: { [BRIDGES_KEY]: 'b' } })).toEqual([REPEATED]);
});

test('an event is a repeat when its bridged copy came first', () => {
  const tracker = new SequenceTracker(false);
  observe(tracker, [0], { userInfos: { [BRIDGES_KEY]: 'b' } });
  expect(observe(tracker, [0, 1])).toEqual([REPEATED, 0]);
});

test('a replay of the same ids is new, and is followed from its start', () => {
  const tracker = new SequenceTracker(true);
  observe(tracker, [0, 1, 2], { sendTime: 1 });
  expect(observe(tracker, [0, 1, 1], { sendTime: 2 })).toEqual([0, 0, REPEATED]);
});
