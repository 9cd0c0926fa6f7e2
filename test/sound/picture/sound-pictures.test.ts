import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeWav } from '../../../src/audio/file.js';
import { meanAuditoryImage } from '../../../src/sound/features/auditory/auditory-image.js';
import { auditoryImagePng } from '../../../src/sound/picture/auditory-picture.js';
import { drawSpectrogram } from '../../../src/sound/picture/recording.js';
import { Spectrogram } from '../../../src/sound/picture/spectrogram.js';
import { scratchFolder } from '../../support/folders.js';
import { noise, shaped, tone } from '../features/auditory/signals.js';
import { pixelsOf } from './pixels.js';

const OPTIONS = { title: 'A sound', width: 638, height: 310, range: 60 };
const PLOT = { left: 108, top: 44, width: 400, height: 200 };

/** The brightest point of the plot, from 0 to 1 along each axis. */
function brightest(png) {
  const { brightness } = pixelsOf(png);
  let best = { value: -1 };
  for (let x = 0; x < PLOT.width; x++) {
    for (let y = 0; y < PLOT.height; y++) {
      const value = brightness(PLOT.left + x, PLOT.top + y);
      if (value > best.value) best = { value, x: x / PLOT.width, y: 1 - y / PLOT.height };
    }
  }
  return best;
}

function spectrogramOf({ samples, rate }, window = 0.025, chunk = samples.length) {
  const spectrogram = new Spectrogram(rate, window);
  for (let start = 0; start < samples.length; start += chunk)
    spectrogram.push(samples.subarray(start, start + chunk));
  return spectrogram.png(0, OPTIONS);
}

const beepAt = (moment, seconds) =>
  shaped(tone(1000, seconds, 8000), (time) => Math.exp(-Math.abs(time - moment) * 100));

test('a beep shows at its time and frequency', () => {
  const { x, y } = brightest(spectrogramOf(beepAt(0.3, 1)));
  expect(Math.abs(x - 0.3)).toBeLessThan(0.01);
  // On the ERB scale, 1 kHz is 57.6% of the way to 4 kHz.
  expect(Math.abs(y - 0.576)).toBeLessThan(0.015);
});

test('a short beep keeps its place and brightness when columns are merged', () => {
  const { x, value } = brightest(spectrogramOf(beepAt(14, 20), 0.008));
  expect(Math.abs(x - 0.7)).toBeLessThan(0.01);
  expect(value).toBeGreaterThan(240);
});

test('a spectrogram does not depend on how the stream is cut', () => {
  const sound = noise(1, 8000);
  expect(Buffer.from(spectrogramOf(sound, 0.025, 77)).equals(spectrogramOf(sound))).toBe(true);
});

test('an excerpt shows only its part of the file', async () => {
  const path = join(scratchFolder(), 'beep.wav');
  await writeWav(path, beepAt(1.2, 2));
  const { x } = brightest(await drawSpectrogram({ path, start: 1, end: 1.4 }, 0.025, OPTIONS));
  expect(Math.abs(x - 0.5)).toBeLessThan(0.02);
});

test('silence is black, even a single sample of it', () => {
  expect(brightest(spectrogramOf({ samples: new Float32Array(1), rate: 8000 })).value).toBeLessThan(15);
  expect(brightest(auditoryImagePng(meanAuditoryImage(tone(0, 0.05, 8000)), OPTIONS)).value).toBeLessThan(15);
});

test("a tone's auditory image is brightest at its frequency", () => {
  const { y } = brightest(auditoryImagePng(meanAuditoryImage(tone(1000, 0.1, 16000)), OPTIONS));
  expect(Math.abs(y - 0.346)).toBeLessThan(0.015);
});
