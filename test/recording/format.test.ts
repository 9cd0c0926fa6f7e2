import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RsbError } from '../../src/errors.js';
import { Notification } from '../../src/payload/generated/messages.js';
import { notificationOf } from '../../src/wire/frame.js';
import { FrameDecoder } from '../../src/wire/frame-decoder.js';
import { PROJECT } from '../support/processes.js';
import { all, assortedEvents, EPOCH, encode, plain, readAll, recordingOf, saved, sender } from './support.js';

const counting = (count, step = 10) => {
  const send = sender(1, '/count/');
  return Array.from({ length: count }, (_, index) => send(index * step, 'uint32', index));
};

test('ids, causes, metadata, 64-bit values and unknown or malformed payloads come back exactly', async () => {
  const events = assortedEvents();
  expect(await readAll(saved(encode(events, { perChunk: 4 })))).toEqual({
    events: events.map(plain),
    warnings: [],
  });
});

test('a file of format 1 is read as it was written, and a later format is refused', async () => {
  const path = join(PROJECT, 'test/fixtures/recording-1.mcap');
  expect(await readAll(path)).toEqual({ events: assortedEvents().map(plain), warnings: [] });
  const later = readFileSync(path, 'latin1').replaceAll('rsb.format\x01\0\0\x001', 'rsb.format\x01\0\0\x002');
  await expect(readAll(saved(Buffer.from(later, 'latin1')))).rejects.toThrow(/format 2.*Upgrade/);
});

test("a peer's 64-bit timestamps, binary user infos and unknown fields are kept", async () => {
  const fields = {
    scope: Buffer.from('/peer/'),
    wireSchema: Buffer.from('bytes'),
    data: Buffer.from('x'),
    eventId: { senderId: Buffer.alloc(16, 7), sequenceNumber: 1 },
    metaData: {
      createTime: 2n ** 63n - 1n,
      sendTime: -(2n ** 63n),
      receiveTime: 2n ** 53n + 1n,
      deliverTime: 4n,
      userInfos: [{ key: Buffer.from('k'), value: Buffer.of(0xff, 0xfe) }],
    },
  };
  const unknownField = Buffer.of(0xf8, 0x7f, 42);
  const sent = Buffer.concat([Notification.encode(fields), unknownField]);
  const recording = await recordingOf([{ time: EPOCH, frame: new FrameDecoder().decodeNotification(sent) }]);
  const read = Buffer.from(notificationOf((await all(recording.events()))[0].frame));
  expect(Notification.decode(read)).toEqual(Notification.decode(sent));
  expect([read.length, read.includes(unknownField)]).toEqual([sent.length, true]);
});

test('any payload under any schema name comes back, in order even within one microsecond', async () => {
  const schema = fc.constantFrom('void', 'bool', 'int32', 'double', 'scope', 'bytes', '.a.B', 'other', '');
  const payload = fc.oneof(
    fc.uint8Array({ maxLength: 9 }),
    fc.uint8Array({ minLength: 126, maxLength: 130 }),
  );
  const send = sender(1, '/');
  const events = fc
    .sample(fc.tuple(schema, payload), 400)
    .map(([wireSchema, bytes]) => send(0, { wireSchema }, bytes));
  expect((await readAll(saved(encode(events)))).events).toEqual(events.map(plain));
});

test('more scopes than MCAP has channels are all kept', async () => {
  const send = sender(1, '/');
  const events = Array.from({ length: 10_050 }, (_, index) =>
    send(index, 'uint32', index, { scope: `/s${index}/` }),
  );
  const { events: read } = await readAll(saved(encode(events, { perChunk: 5000 })), 9_990_000);
  expect(read).toEqual(events.slice(9990).map(plain));
});

test('cut at any byte, a file gives a valid prefix and a warning', async () => {
  const events = counting(6);
  const bytes = encode(events, { perChunk: 2 });
  const path = saved(bytes);
  const expected = events.map((event) => JSON.stringify(plain(event)));
  const counts = [];
  for (let size = bytes.length - 1; size >= 0; size--) {
    truncateSync(path, size);
    const { events: read, warnings } = await readAll(path);
    expect(read.map((event) => JSON.stringify(event)).join()).toBe(expected.slice(0, read.length).join());
    expect(warnings.join()).toContain('unfinished');
    if (read.length !== counts.at(-1)) counts.push(read.length);
  }
  expect(counts).toEqual([6, 5, 4, 3, 2, 1, 0]);
});

test('zeros after a power cut end the file, and a damaged chunk is left out with a warning', async () => {
  const events = counting(6);
  const bytes = encode(events, { perChunk: 2 });
  const third = bytes.indexOf(Buffer.of(0x0d, 2, 0, 0, 0));
  const zeroed = await readAll(saved(Buffer.from(bytes).fill(0, third)));
  expect(zeroed.events).toEqual(events.slice(0, 2).map(plain));
  expect(zeroed.warnings.join()).toMatch(/unfinished/);
  bytes[third + 1] ^= 1;
  const flipped = await readAll(saved(bytes));
  expect(flipped.events).toEqual(events.toSpliced(2, 2).map(plain));
  expect(flipped.warnings).toEqual([expect.stringMatching(/damaged and left out: its checksum/)]);
});

test('changed bytes give events, warnings or a clear error, and never a crash', async () => {
  const bytes = encode(counting(6), { perChunk: 2 });
  const change = fc.tuple(fc.nat(bytes.length - 1), fc.nat(255));
  const readable = fc.asyncProperty(fc.array(change, { maxLength: 6 }), fc.nat(40), async (changes, cut) => {
    const changed = Buffer.from(bytes.subarray(0, bytes.length - cut));
    for (const [at, value] of changes) changed[at] = value;
    await readAll(saved(changed)).catch((error) => expect(error).toBeInstanceOf(RsbError));
  });
  await fc.assert(readable, { numRuns: 80 });
});

test('a window includes its start and not its end, with or without a summary', async () => {
  const events = counting(100);
  const bytes = encode(events, { perChunk: 7 });
  for (const path of [saved(bytes), saved(bytes.subarray(0, -1))]) {
    expect((await readAll(path, 210_000, 490_000)).events).toEqual(events.slice(21, 49).map(plain));
  }
});

test('what is not a recording is refused by name', async () => {
  await expect(readAll(saved('RIFF....WAVE'))).rejects.toThrow(/is not a recording/);
  await expect(readAll(PROJECT)).rejects.toThrow(/folder/);
  await expect(readAll(join(PROJECT, 'absent.mcap'))).rejects.toThrow(/no such file/);
});
