import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodePcm } from '../../src/audio/pcm.js';
import { EndianNess, SampleType, SoundChunk } from '../../src/index.js';
import { exportWav } from '../../src/recording/export/wav.js';
import { scratchFolder } from '../support/folders.js';
import { all, audioEvents, noise, recordingOf, sender } from './support.js';

const AUDIO = '/nao/audio/all/';
const second = (seed) => ({ samples: noise(16_000, { seed }), rate: 16_000 });

async function exported(events, query) {
  const recording = await recordingOf(events);
  const parts = await all(exportWav(recording, join(scratchFolder(), 'out.wav'), query));
  return parts.map((part) => {
    const bytes = readFileSync(part.file);
    const encoding = { kind: part.bits === 8 ? 'unsigned' : 'signed', bytes: part.bits / 8 };
    return {
      ...part,
      warnings: recording.warnings,
      samples: decodePcm(bytes.subarray(bytes.indexOf('data') + 8), encoding),
    };
  });
}

const same = (samples, ...pieces) =>
  Buffer.from(samples.buffer).equals(
    Buffer.from(Float32Array.from(pieces.flatMap((piece) => [...piece])).buffer),
  );

test.each(Object.keys(SampleType))(
  'stereo %s comes back sample for sample in both byte orders',
  async (name) => {
    const bits = Number(name.match(/\d+/)[0]);
    const block = { samples: noise(2000, { bits, level: 0.99 }), rate: 44_100, channels: 2 };
    for (const endianness of Object.values(EndianNess)) {
      const encoding = { sampleType: SampleType[name], endianness };
      const [part] = await exported(audioEvents(sender(1, AUDIO), block, { encoding }));
      expect(part).toMatchObject({ bits, rate: 44_100, channels: 2, frames: 1000, gaps: [] });
      expect(same(part.samples, block.samples)).toBe(true);
    }
  },
);

test('missing and unusable chunks are reported, and joined or filled with silence', async () => {
  const { samples } = second(1);
  const events = audioEvents(sender(1, AUDIO), second(1)).toSpliced(10, 3);
  events.push(
    sender(1, AUDIO)(220, SoundChunk, { data: Buffer.alloc(3), sampleCount: 320 }, { sequenceNumber: 11 }),
  );
  const [joined] = await exported(events);
  expect(joined.gaps).toEqual([{ at: 0.2, lost: 3, seconds: expect.closeTo(0.06, 5), filled: 0 }]);
  expect(joined.warnings).toEqual([expect.stringMatching(/left out.*3 bytes of data/)]);
  expect(same(joined.samples, samples.subarray(0, 3200), samples.subarray(4160))).toBe(true);
  const [filled] = await exported(events, { fillGaps: true });
  expect(same(filled.samples, samples.fill(0, 3200, 4160))).toBe(true);
});

test('jitter in the capture times is no gap, and silence is put in for up to ten minutes', async () => {
  const send = sender(1, AUDIO);
  const jittery = (at, type, value) => send(at, type, value, { captured: at + (at % 60) });
  expect((await exported(audioEvents(jittery, second(1)), { fillGaps: true }))[0]).toMatchObject({
    frames: 16_000,
    gaps: [],
  });
  const slow = { samples: noise(1000), rate: 1000 };
  const events = [0, 600_900, 1_202_000].flatMap((start) => audioEvents(send, slow, { start }));
  const [{ gaps }] = await exported(events, { fillGaps: true });
  expect(gaps.map(({ filled }) => filled)).toEqual([599.9, 0]);
});

test('a change of format begins a further file', async () => {
  const send = sender(1, AUDIO);
  const events = [
    ...audioEvents(send, second(1)),
    ...audioEvents(send, { ...second(2), rate: 8000 }, { start: 1000 }),
  ];
  const [first, next] = await exported(events);
  expect([first.rate, next.rate, next.file.endsWith('out-2.wav')]).toEqual([16_000, 8000, true]);
  expect([same(first.samples, second(1).samples), same(next.samples, second(2).samples)]).toEqual([
    true,
    true,
  ]);
});

test('senders that took turns are joined, and those that overlap must be chosen from', async () => {
  const from = (number, start) => audioEvents(sender(number, AUDIO), second(number), { start });
  const [joined] = await exported([...from(1, 0), ...from(2, 3000)]);
  expect(joined.gaps).toMatchObject([{ at: 1, seconds: expect.closeTo(2, 5) }]);
  expect(same(joined.samples, second(1).samples, second(2).samples)).toBe(true);
  const overlapping = [...from(1, 0), ...from(2, 500)];
  await expect(exported(overlapping)).rejects.toThrow(/at once.*--sender: 00000001-.*00000002-/);
  expect(same((await exported(overlapping, { sender: '00000002' }))[0].samples, second(2).samples)).toBe(
    true,
  );
});

test('segments are passed over, and several robots must be chosen from', async () => {
  const on = (number, scope) => audioEvents(sender(number, scope), second(number));
  const one = [...on(1, `${AUDIO}ada/`), ...on(2, '/nao/audition/segment/ada/')];
  expect(same((await exported(one, { from: 0.5 }))[0].samples, second(1).samples.subarray(8000))).toBe(true);
  const two = [...one, ...on(3, `${AUDIO}bob/`)];
  await expect(exported(two)).rejects.toThrow(
    /several scopes. Choose with --scope: \/nao\/audio\/all\/ada\//,
  );
  await expect(exported(two, { scope: '/none/' })).rejects.toThrow(/no audio on \/none\//);
  await expect(exported(two, { from: 9 })).rejects.toThrow(/no audio in the chosen time/);
  expect(same((await exported(two, { scope: `${AUDIO}bob/` }))[0].samples, second(3).samples)).toBe(true);
});

test('neither an existing file nor, even when asked, the recording is overwritten', async () => {
  const recording = await recordingOf(audioEvents(sender(1, AUDIO), second(1)));
  const path = join(scratchFolder({ 'out.wav': 'mine' }), 'out.wav');
  await expect(all(exportWav(recording, path))).rejects.toThrow(/--force/);
  expect(readFileSync(path, 'utf8')).toBe('mine');
  await expect(all(exportWav(recording, recording.path, { overwrite: true }))).rejects.toThrow(
    /recording itself/,
  );
  expect(await all(exportWav(recording, path, { overwrite: true }))).toHaveLength(1);
});
