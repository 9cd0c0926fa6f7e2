import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { blockToChunk } from '../../src/audio/chunk.js';
import { FUNDAMENTAL } from '../../src/payload/fundamental.js';
import { bundledTypes, SoundChunk, SoundEvent } from '../../src/payload/generated/messages.js';
import { McapEncoder } from '../../src/recording/mcap/encoder.js';
import { Recording } from '../../src/recording/recording.js';
import { payloadOf } from '../../src/wire/frame.js';
import { encodeFrame } from '../../src/wire/frame-encoder.js';
import { scratchFolder } from '../support/folders.js';

/** Microseconds. */
export const EPOCH = 1_600_000_000_000_000;

export const senderId = (number) => `${String(number).padStart(8, '0')}-0000-4000-8000-000000000000`;

/** Makes the events of one informer. `at` and `captured` are milliseconds after EPOCH. */
export function sender(number, scope) {
  let sequenceNumber = 0;
  return (at, type, value, { captured = at, ...details } = {}) => {
    const converter = FUNDAMENTAL[type] ?? type;
    const header = {
      scope,
      wireSchema: converter.wireSchema ?? type,
      senderId: senderId(number),
      sequenceNumber: sequenceNumber++,
      createTime: EPOCH + Math.round(captured * 1000),
      sendTime: EPOCH + Math.round(at * 1000),
      causes: [],
      userInfos: {},
      userTimes: {},
      ...details,
    };
    return { time: header.sendTime, frame: encodeFrame(header, converter.encode?.(value) ?? value) };
  };
}

/** A sound in chunks of `size` frames, sent as they are captured, or `speed` times as fast. */
export function audioEvents(send, block, { start = 0, size = 320, speed = 1, encoding } = {}) {
  const { samples, rate, channels = 1 } = block;
  return Array.from({ length: Math.ceil(samples.length / channels / size) }, (_, index) => {
    const piece = samples.subarray(index * size * channels, (index + 1) * size * channels);
    const elapsed = (1000 * index * size) / rate;
    const chunk = blockToChunk({ samples: piece, rate, channels }, encoding);
    return send(start + elapsed / speed, SoundChunk, chunk, { captured: start + elapsed });
  });
}

export const soundEvent = (send, at, fields, details) => send(at, SoundEvent, fields, details);

/** Seeded noise on the grid of `bits`-bit samples. */
export function noise(length, { level = 0.5, bits = 16, seed = 1 } = {}) {
  let state = seed;
  return Float32Array.from({ length }, () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    return Math.round(level * state * 2 ** (bits - 32)) / 2 ** (bits - 1) + 0;
  });
}

/** Quiet noise at 16 kHz with a loud burst of 0.2 s at each of the given seconds. */
export function scene(seconds, onsets, seed = 1) {
  const samples = noise(seconds * 16_000, { level: 0.002, seed });
  for (const onset of onsets) samples.set(noise(3200, { seed: seed + onset * 10 }), onset * 16_000);
  return { samples, rate: 16_000 };
}

export function encode(events, { perChunk = 50, types = bundledTypes } = {}) {
  const encoder = new McapEncoder((name) => types.find(({ wireSchema }) => wireSchema === name)?.reflection);
  const parts = [];
  for (const [index, { frame, time }] of events.toSorted((a, b) => a.time - b.time).entries()) {
    encoder.add(frame, BigInt(time) * 1000n);
    if ((index + 1) % perChunk === 0) parts.push(encoder.take());
  }
  return Buffer.concat([...parts, encoder.finish()]);
}

export function saved(bytes) {
  const path = join(scratchFolder(), 'recording.mcap');
  writeFileSync(path, bytes);
  return path;
}

/** A recording that is closed when the test ends, and collects its `warnings`. */
export async function opened(path) {
  const warnings = [];
  const recording = await Recording.open(path, (message) => warnings.push(message));
  onTestFinished(() => recording.close());
  return Object.assign(recording, { warnings });
}

export const recordingOf = (events, options) => opened(saved(encode(events, options)));

/** All that an event is, in a form that compares well. */
export function plain({ time, frame }) {
  const { bytes, start, end, payloadStart, payloadEnd, pooled, causes, ...header } = frame;
  const cited = causes.map((cause) => `${cause.senderId} ${cause.sequenceNumber}`);
  return { time, ...header, causes: cited, payload: Buffer.from(payloadOf(frame)).toString('hex') };
}

export async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** The events of a file, and the warnings about it. */
export async function readAll(path, ...window) {
  const warnings = [];
  const recording = await Recording.open(path, (message) => warnings.push(message));
  const events = await all(recording.events(...window)).finally(() => recording.close());
  return { events: events.map(plain), warnings };
}

/** One of everything that a recording must keep. test/fixtures/recording-1.mcap holds these. */
export function assortedEvents() {
  const send = sender(1, '/robot/value/');
  const details = {
    method: 'REQUEST',
    causes: [{ senderId: senderId(9), sequenceNumber: 2 ** 32 - 1 }],
    userInfos: { place: 'Küche', empty: '' },
    userTimes: { odd: 2n ** 53n + 1n, last: 2n ** 64n - 1n },
  };
  return [
    send(0, 'void', undefined),
    send(1, 'bool', true),
    send(2, 'int64', -(2n ** 63n)),
    send(3, 'int64', 2n ** 53n + 1n, details),
    send(4, 'uint64', 2n ** 64n - 1n),
    send(5, 'int32', -5),
    send(6, 'uint32', 2 ** 32 - 1),
    send(7, 'float', 0.25),
    send(8, 'double', -1e300),
    send(9, 'utf-8-string', 'grüß'),
    send(10, 'bytes', Uint8Array.of(0, 255)),
    send(11, '.vendor.Secret', Uint8Array.of(8, 1)),
    send(12, { wireSchema: 'double' }, Uint8Array.of(1, 2, 3)),
    ...audioEvents(sender(2, '/nao/audio/all/'), { samples: noise(8), rate: 16_000 }, { start: 13 }),
    soundEvent(
      sender(3, '/nao/audition/soundevent/'),
      14,
      { name: 'knock', confidence: 0.5 },
      { captured: 13 },
    ),
  ];
}
