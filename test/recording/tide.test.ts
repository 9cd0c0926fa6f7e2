import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Notification } from '../../src/payload/generated/messages.js';
import { needShared } from '../support/needs.js';
import { EPOCH, readAll, saved } from './support.js';

const u32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
const u64 = (value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer);
const text = (value) => Buffer.concat([u32(value.length), Buffer.from(value)]);

function block(tag, ...parts) {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.from(tag), u64(body.length), body]);
}

function entry(second) {
  const time = EPOCH + second * 1e6;
  const data = Notification.encode({
    scope: Buffer.from('/a/'),
    data: Buffer.of(second),
    eventId: { senderId: Buffer.alloc(16, 1), sequenceNumber: second },
    metaData: { createTime: time, sendTime: time },
  });
  return Buffer.concat([u32(7), u64(BigInt(time) * 1000n), u32(data.length), data]);
}

/** Its chunks claim wrong counts and times, as real ones may. */
function tide(chunks, { type = 'rsb-event-0.9:bytes', compression = 0 } = {}) {
  return Buffer.concat([
    block('TIDE', Buffer.alloc(10)),
    block('CHAN', u32(7), Buffer.from('\x09/a/:BYTES'), text(type), text(''), text(''), text('')),
    ...chunks.map((seconds, id) =>
      block('CHNK', u32(id), u32(159), u64(0), u64(0), Buffer.of(compression), ...seconds.map(entry)),
    ),
    block('INDX', u32(7), u32(0)),
  ]);
}

const payloads = ({ events }) => events.map(({ payload }) => Number(payload));

test("rsbag's own files give their events, and a warning only where something is left out", async (context) => {
  const folder = needShared(context, 'data/tide');
  const read = {};
  for (const name of readdirSync(folder)) read[name.replace('.tide', '')] = await readAll(join(folder, name));
  const counts = Object.entries(read).map(([name, { events, warnings }]) => [
    name,
    [events.length, warnings.length],
  ]);
  expect(Object.fromEntries(counts)).toEqual({
    'recoverable-empty-channel': [0, 1],
    'recoverable-missing-index': [30, 1],
    'recoverable-unsupported-type': [0, 1],
    'valid-empty': [0, 0],
    'valid-no-type': [0, 1],
    'valid-single-event': [1, 0],
    'valid-two-events': [2, 0],
  });
  expect(read['valid-single-event'].events[0]).toMatchObject({
    scope: '/rsbtest/clientserver/request/addone/',
    wireSchema: 'uint64',
    method: 'REQUEST',
    senderId: '719a7fee-82bc-4556-b078-a9b41d2fd94a',
    payload: '0100000000000000',
  });
});

test('entries are put in order of time across chunks', async () => {
  const read = await readAll(
    saved(
      tide([
        [1, 4, 2],
        [3, 5],
      ]),
    ),
    1e6,
  );
  expect([payloads(read), read.warnings]).toEqual([[2, 3, 4, 5], []]);
});

test('cut at any byte, a TIDE file gives a valid prefix and a warning', async () => {
  const bytes = tide([[1, 2], [3]]);
  const path = saved(bytes);
  const silent = [];
  for (let size = bytes.length - 1; size > 0; size--) {
    truncateSync(path, size);
    const read = await readAll(path);
    expect(payloads(read)).toEqual([1, 2, 3].slice(0, read.events.length));
    if (read.warnings.length === 0) silent.push(size);
  }
  // The format has no footer, so these are whole files without events.
  expect(silent).toEqual([bytes.indexOf('CHNK'), bytes.indexOf('CHAN')]);
});

test('what cannot be read is named', async () => {
  await expect(readAll(saved(tide([[1]], { compression: 1 })))).rejects.toThrow(/compressed chunk/);
  const old = await readAll(saved(tide([[1]], { type: 'rsb-event:bytes' })));
  expect(old).toEqual({ events: [], warnings: [expect.stringMatching(/RSB 0.5 or older/)] });
});
