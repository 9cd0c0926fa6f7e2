// The real capture programs, on ALSA devices that are made of files.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listDevices } from '../../src/audio/capture/devices.js';
import { Microphone } from '../../src/audio/capture/microphone.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';

/** "card" gives `bytes` in whatever format it is opened with, and "fixed" takes no rate below 4 kHz. */
function setUpDevices(bytes = new Uint8Array(0)) {
  const folder = scratchFolder();
  const [samples, configuration] = [join(folder, 'samples.raw'), join(folder, 'asound.conf')];
  writeFileSync(samples, bytes);
  writeFileSync(
    configuration,
    `pcm.card { type file; slave.pcm { type null }; file "/dev/null"; infile "${samples}"; hint.description "From a file" }
     pcm.fixed { type rate; converter "linear"; slave { pcm { type null }; rate 48000; format S16_LE } }`,
  );
  vi.stubEnv('ALSA_CONFIG_PATH', configuration);
  onTestFinished(() => void vi.unstubAllEnvs());
}

async function firstBlock(options) {
  const [stop, said] = [new AbortController(), []];
  const microphone = new Microphone({ rate: 16_000, channels: 1, format: 's16le', chunk: 0.02, ...options });
  await microphone.open({
    signal: stop.signal,
    onRemark: (line) => said.push(line),
    onFault: ({ message }) => said.push(message),
  });
  const { value } = await microphone
    .blocks()
    .next()
    .finally(() => stop.abort());
  return { ...value, said };
}

test.for([
  ['arecord', 's32le', 0],
  ['arecord', 'S24_LE', 8],
  ['sox', 's32le', 0],
  ['ffmpeg', 's32le', 0],
  ['ffmpeg', 'S24_LE', 0],
])('%s opens the card with four channels of %s', async ([program, format, shift], context) => {
  needProgram(context, program);
  const values = Int32Array.from({ length: 4 * 16_000 }, (_, index) => 256 * (1 + index));
  setUpDevices(values.map((value) => value >> shift));
  const { block, bits, said } = await firstBlock({ program, format, channels: 4, device: 'card' });
  expect([block.channels, bits, said]).toEqual([4, 24, []]);
  expect([...block.samples.subarray(0, 8)].map((sample) => sample * 2 ** 23)).toEqual([
    1, 2, 3, 4, 5, 6, 7, 8,
  ]);
});

test('a card that takes another rate is published at that one, with a warning', async (context) => {
  needProgram(context, 'arecord');
  setUpDevices();
  const warning = expect.stringMatching(/records at 4000 Hz, not at the 2000 Hz/);
  expect(await firstBlock({ program: 'arecord', device: 'fixed', rate: 2000 })).toMatchObject({
    block: { rate: 4000 },
    rateFault: warning,
    said: [warning],
  });
});

test('configured devices are listed', async (context) => {
  needProgram(context, 'arecord');
  setUpDevices();
  expect(await listDevices()).toContainEqual({ name: 'card', description: 'From a file' });
});
