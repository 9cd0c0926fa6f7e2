import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CaptureClock } from '../../src/audio/capture/clock.js';
import { INVOCATIONS } from '../../src/audio/capture/programs.js';
import { PcmSplitter, parsePcmFormat } from '../../src/audio/capture/raw-pcm.js';
import { decodePcm } from '../../src/audio/pcm.js';
import { Random } from '../../src/sound/dsp/random.js';

/** The stamps of 20 ms reads, of which the nth arrives at `arrival(n)`. */
function stamps(count, arrival, hasBacklog = false) {
  const clock = new CaptureClock(48_000, hasBacklog);
  let time = -Infinity;
  return Array.from({ length: count }, (_, n) => {
    time = Math.max(time, arrival(n));
    clock.arrived(960, time);
    return clock.stamp(960);
  });
}

const worst = (values) => values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);

test.for([-500, 500])('a crystal that is %i ppm off leaves capture times within 10 ms for an hour', (ppm) => {
  const random = new Random(1);
  const period = 0.02 * (1 + ppm / 1e6);
  const times = stamps(180_000, (n) => (n + 1) * period + 0.03 * random.next() ** 2);
  expect(worst(times.map((time, n) => time - n * period).slice(1000))).toBeLessThan(0.01);
  expect(worst(times.slice(1).map((time, n) => time - times[n] - 0.02))).toBeLessThan(0.00021);
});

test('audio that waited in the pipe keeps its time, and audio after a break gets a new one', () => {
  const waited = stamps(1000, (n) => (n >= 120 && n < 270 ? 5.42 : 0.02 * (n + 1)));
  expect(worst(waited.map((time, n) => time - 0.02 * n))).toBeLessThan(1e-6);
  expect(stamps(1000, (n) => 0.02 * (n + 1) + (n >= 120 ? 30 : 0))[250]).toBeCloseTo(35, 3);
});

test("a network's backlog keeps its time while it slowly catches up, and a break gets a new one", () => {
  const slow = stamps(1000, (n) => Math.max(0.02 * (n + 1), n >= 120 ? 7.4 + 0.01 * (n - 120) : 0), true);
  expect(worst(slow.map((time, n) => time - 0.02 * n))).toBeLessThan(0.01);
  expect(stamps(1000, (n) => 0.02 * (n + 1) + (n >= 120 ? 3 : 0), true)[350]).toBeCloseTo(10, 3);
});

test('audio that comes faster than real time is timed by its samples alone', () => {
  const times = stamps(10_000, (n) => 0.002 * n);
  expect(worst(times.map((time, n) => time - times[0] - 0.02 * n))).toBeLessThan(1e-6);
});

test('audio that ran ahead of the clock, and then keeps to it, is dated now again', () => {
  const times = stamps(1000, (n) => (n < 400 ? 0.01 * n : 0.02 * n - 4));
  expect(times[999]).toBeCloseTo(0.02 * 998 - 4, 2);
});

test('raw PCM gives the same samples however it is split', () => {
  const formats = fc.constantFrom('u8', 's16le', 's24be', 's32le', 'f32le').map(parsePcmFormat);
  fc.assert(
    fc.property(
      fc.array(fc.uint8Array()),
      formats,
      fc.integer({ min: 1, max: 3 }),
      (pieces, encoding, channels) => {
        const splitter = new PcmSplitter({ rate: 1000, channels, encoding }, 0.002);
        const blocks = [...pieces.flatMap((piece) => splitter.push(piece)), ...splitter.flush()];
        const all = [...decodePcm(Buffer.concat(pieces), encoding)];
        expect(blocks.flatMap(({ samples }) => [...samples])).toEqual(
          all.slice(0, all.length - (all.length % channels)),
        );
      },
    ),
  );
});

test.for([
  ['u8', 'U8'],
  ['s16le', 'S16_LE'],
  ['s24be', 'S24_3BE'],
  ['f32le', 'FLOAT_LE'],
  ['f64le', 'FLOAT64_LE'],
])("ffmpeg's %s is ALSA's %s", ([ffmpeg, alsa]) => {
  const request = { rate: 8000, channels: 1, encoding: parsePcmFormat(alsa) };
  expect(parsePcmFormat(ffmpeg)).toEqual(request.encoding);
  expect(INVOCATIONS.arecord(request).args).toContain(alsa);
  expect(INVOCATIONS.ffmpeg(request).args).toContain(ffmpeg);
});

test.for(['s16', 'S24_4LE', 'f16le', ''])('"%s" is refused as a sample format', (name) => {
  expect(() => parsePcmFormat(name)).toThrow(/as in s16le/);
});

test.for([
  ['S24_LE', [0, 0, 0xc0, 0]],
  ['S24_LE', [0, 0, 0xc0, 0xff]],
  ['s24_be', [0, 0xc0, 0, 0]],
  ['U24_LE', [0, 0, 0x40, 0]],
])('%s is read from the lower three of the bytes %j', ([name, bytes]) => {
  expect([...decodePcm(Uint8Array.from(bytes), parsePcmFormat(name))]).toEqual([-0.5]);
});

test('arecord is asked for S24_LE itself, and the others for full words', () => {
  const request = { rate: 8000, channels: 1, encoding: parsePcmFormat('S24_LE') };
  expect(INVOCATIONS.arecord(request)).toMatchObject({
    args: expect.arrayContaining(['S24_LE']),
    encoding: request.encoding,
  });
  for (const program of ['sox', 'ffmpeg'])
    expect(INVOCATIONS[program](request).encoding).toEqual(parsePcmFormat('s32le'));
});
