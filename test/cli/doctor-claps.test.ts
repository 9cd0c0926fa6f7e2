import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ClapCheck, parseSides } from '../../src/cli/doctor/claps.js';
import { readArray, writeWav } from '../../src/sound/index.js';
import { bursts, heard, hiss, SQUARE } from '../sound/locate/support.js';
import { scratchFolder } from '../support/folders.js';
import { rsb } from '../support/processes.js';

/** Two claps from each azimuth in turn. */
const clapsFrom = (azimuths, { microphones } = SQUARE) =>
  heard(
    microphones,
    azimuths.map((azimuth, turn) => [
      hiss(2, bursts(0.3, [0.4 + 0.8 * turn, 0.9 + 0.8 * turn]), turn + 1),
      azimuth,
    ]),
  );

function verdict(audio, sides, { array = SQUARE, useChannels = undefined } = {}) {
  const check = new ClapCheck({ array, sides: parseSides(sides) }, useChannels);
  check.push(audio);
  return check
    .finish()
    .findings.map(({ severity, message }) => `${severity}: ${message}`)
    .join();
}

test('a right geometry passes, and one side alone is said to prove less', () => {
  expect(verdict(clapsFrom([5, 80]), 'Front, left')).toBe('');
  expect(verdict(clapsFrom([-90]), 'right')).toMatch(/^hint: .*mirrored one could too/);
});

test('the rotation and the order of channels that the doctor gives put an array right', () => {
  const turned = clapsFrom([-45, 45]);
  expect(verdict(turned, 'front,left')).toMatch(/^problem: .*give --rotation 45\.$/);
  expect(verdict(turned, 'front,left', { array: { ...SQUARE, rotation: 45 } })).toBe('');
  const mirrored = clapsFrom([0, -90]);
  expect(verdict(mirrored, 'front,left')).toMatch(/^problem: .*mirrored: give --use-channels 0,3,2,1,/);
  expect(verdict(mirrored, 'front,left', { useChannels: [0, 3, 2, 1] })).toBe('');
  expect(verdict(clapsFrom([0, 180]), 'front,left')).toMatch(/^problem: The claps fit no rotation/);
});

test('a line is not blamed for taking back for front, and missing claps are a problem', async () => {
  const array = await readArray('ps-eye');
  expect(verdict(clapsFrom([0, 135], array), '0,135', { array })).toBe('');
  expect(verdict(clapsFrom([0]), 'front,left')).toMatch(/^problem: Claps were located on 1 of 2/);
  expect(() => parseSides('up')).toThrow(/front, left, back, right or degrees/);
});

test('the doctor checks a recording of a clap', async () => {
  const file = join(scratchFolder(), 'clap.wav');
  await writeWav(file, clapsFrom([-90]));
  const { code, stdout } = await rsb(['doctor', file, '--array', 'respeaker-usb', '--clap', 'left']);
  expect(stdout).toMatch(
    /The clap at 90° was heard at -90°\.\n.*Problem: Either .*--rotation 180\. Or .*--use-channels 0,3,2,1/,
  );
  expect(code).toBe(1);
});
