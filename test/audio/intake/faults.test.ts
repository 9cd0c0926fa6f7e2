import { expect, test } from 'vitest';
import { RateCheck } from '../../../src/audio/capture/rate-check.js';
import { AudioIntake } from '../../../src/audio/intake/intake.js';
import { noise, piecesOf, sine } from '../signals.js';
import { blockOf, in16Bits, plus, RATE, takenIn } from './support.js';

const live = (seconds = 3, seed = 1) => noise(RATE, seconds, 0.01, seed);
const zeros = (seconds = 3) => new Float32Array(seconds * RATE);
const overdriven = () => sine(RATE, 3, 200, 2).map((sample) => Math.max(-1, Math.min(1, sample)));

test.for([
  ['zeros', () => [zeros()], [{ kind: 'silence' }]],
  ['a bare offset', () => [plus(zeros(), () => 0.1), zeros()], [{ kind: 'silence', channels: [0, 1] }]],
  [
    'a channel of zeros',
    () => [live(), zeros(), live(3, 2)],
    [{ kind: 'dead-channel', channels: [1], message: expect.stringMatching(/--use-channels 0,2/) }],
  ],
  [
    "a channel with only a converter's noise",
    () => [in16Bits(noise(RATE, 3, 4e-5)), live()],
    [{ kind: 'dead-channel', channels: [0] }],
  ],
  [
    'an overdriven channel',
    () => [live(), overdriven()],
    [{ kind: 'noisy-channel' }, { kind: 'clipping', channels: [1] }],
  ],
  ['a tone that just reaches full scale', () => [in16Bits(sine(RATE, 3, 440, 0.9999))], []],
  [
    'a high tone that is cut off',
    () => [in16Bits(sine(RATE, 3, 3100, 2)).map((x) => Math.max(-1, Math.min(1, x)))],
    [{ kind: 'clipping' }],
  ],
  ['the last bit alone', () => [in16Bits(noise(RATE, 3, 2e-5))], [{ kind: 'silence' }]],
  [
    'a channel of loud noise',
    () => [live(), live(3, 2), noise(RATE, 3, 0.3, 3), zeros()],
    [
      { kind: 'dead-channel', channels: [3] },
      { kind: 'noisy-channel', channels: [2], message: expect.stringMatching(/--use-channels 0-1/) },
    ],
  ],
  [
    'loud noise beside a very quiet room',
    () => [noise(RATE, 3, 0.3), noise(RATE, 3, 1e-4, 2)],
    [{ kind: 'noisy-channel', channels: [0] }],
  ],
  [
    'a talker who is near one microphone',
    () => [noise(RATE, 3, 0.3).map((x, i) => x * Math.sin(i / 1000) ** 4), noise(RATE, 3, 0.002, 2)],
    [],
  ],
  ['faint noise', () => [noise(RATE, 3, 1e-5)], []],
  ['channels 20 dB apart', () => [live(), noise(RATE, 3, 0.001, 2)], []],
])('the faults of %s', ([, channels, faults]) => {
  expect(takenIn(blockOf(channels())).faults).toMatchObject(faults);
});

test('faults name channels as the input counts them, and those left out have none', () => {
  const block = blockOf([overdriven(), live(), zeros(), zeros()]);
  expect(takenIn(block, { useChannels: [3, 1] }).faults).toMatchObject([
    { kind: 'dead-channel', channels: [3] },
  ]);
});

test('a live stream that is muted is reported within four seconds, once each time; a recording with a pause is not', () => {
  const samples = live(20)
    .fill(0, 2.1 * RATE, 9 * RATE)
    .fill(0, 13 * RATE);
  const reported = [];
  let seconds = 0;
  const intake = new AudioIntake(
    { rate: RATE, channels: 1 },
    { onFault: ({ kind }) => reported.push([kind, seconds]) },
  );
  for (const piece of piecesOf(samples, [RATE])) {
    seconds++;
    intake.push(blockOf([piece]));
  }
  expect(reported).toEqual([
    ['silence', 6],
    ['silence', 16],
  ]);
  expect(intake.faults).toEqual([]);
});

test('a live stream reports the running total of its dropouts, up to its last moment', () => {
  const samples = live(7);
  for (const time of [1, 1.5, 6.5]) samples.fill(0, time * RATE, time * RATE + 50);
  expect(takenIn(blockOf([samples]), { sizes: [320] }).reported.map(({ count }) => count)).toEqual([2, 3]);
});

test.for([
  [1, []],
  [1.005, []],
  [0.5, [{ kind: 'rate', rate: 8000, message: expect.stringMatching(/8000 Hz.*16000 Hz/) }]],
  [100, []],
])('audio that comes %f times as fast as its capture times allow has the faults %j', ([speed, faults]) => {
  const reported = [];
  const intake = new AudioIntake({ rate: RATE, channels: 1 }, { onFault: (fault) => reported.push(fault) });
  for (const [index, piece] of piecesOf(live(8), [320]).entries())
    intake.push(blockOf([piece]), index / 50 / speed);
  expect(reported).toMatchObject(faults);
});

/** Twelve seconds of 20 ms reads from a source asked for 48 kHz, each up to 15 ms late. */
function checked(source, rate, { stated = 48_000, lost = () => false } = {}) {
  const faults = [];
  const check = new RateCheck(48_000, source, (fault) => faults.push(fault.message));
  for (const [read, jitter] of noise(50, 12, 0.0043).entries())
    if (!lost(read / 50)) check.arrived(rate / 50, read / 50 + jitter, stated);
  return [check.rate, faults];
}

test.for([
  ['keeps time', 'device', 48_020, {}, [48_000, []]],
  ['overruns once', 'device', 48_000, { lost: (time) => time > 1.5 && time < 1.9 }, [48_000, []]],
  [
    'says that it has another rate',
    'device',
    44_100,
    { stated: 44_100 },
    [44_100, [/at 44100 Hz, not at the 48000 Hz/]],
  ],
  ['has another rate without a word', 'device', 44_100, {}, [44_100, [/at 44100 Hz, not at the 48000 Hz/]]],
  ['has an odd rate', 'device', 40_000, {}, [48_000, [/disagrees with the clock.* [34]\d{4} Hz/]]],
  ['has another rate', 'pipe', 16_000, {}, [48_000, [/disagrees with the clock.* 16000 Hz/]]],
  ['pours in a file', 'pipe', 4_800_000, {}, [48_000, []]],
])('the rate of a source that %s, as a %s', ([, source, rate, options, [published, warnings]]) => {
  expect(checked(source, rate, options)).toEqual([
    published,
    warnings.map((text) => expect.stringMatching(text)),
  ]);
});
