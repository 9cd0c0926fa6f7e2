// Why the frame codec is written by hand: the same notification through it and through protobufjs.

import { randomUuid } from '../../../src/event/uuid.js';
import { Notification } from '../../../src/payload/generated/messages.js';
import { NO_CAUSES, NO_ENTRIES, notificationOf } from '../../../src/wire/frame.js';
import { FrameDecoder } from '../../../src/wire/frame-decoder.js';
import { encodeFrame } from '../../../src/wire/frame-encoder.js';
import { median, report } from '../report.js';

const COUNT = 200_000;

const header = {
  scope: '/bench/events/',
  wireSchema: 'bytes',
  method: undefined,
  senderId: randomUuid(),
  sequenceNumber: 100_000,
  createTime: Date.now() * 1000,
  sendTime: Date.now() * 1000,
  causes: NO_CAUSES,
  userInfos: NO_ENTRIES,
  userTimes: NO_ENTRIES,
};
const payload = new Uint8Array(64);
const decoder = new FrameDecoder();
const library = Notification.reflection;
const message = library.decode(Buffer.from(notificationOf(encodeFrame(header, payload))));

function ownRoundTrip(): void {
  const { bytes, start, end } = encodeFrame(header, payload);
  decoder.decode(bytes, start, end);
}

function nanoseconds(roundTrip: () => unknown): number {
  const rounds = Array.from({ length: 5 }, () => {
    const start = performance.now();
    for (let index = 0; index < COUNT; index++) roundTrip();
    return ((performance.now() - start) * 1e6) / COUNT;
  });
  return median(rounds);
}

const ours = nanoseconds(ownRoundTrip);
// This side is spared the validation and the conversion of scope, schema and sender to text.
const theirs = nanoseconds(() => library.decode(library.encode(message).finish()));
report('encode and decode a 64 B event: own codec', ours, 'ns');
report('encode and decode a 64 B event: protobufjs', theirs, 'ns');
report('speed of own codec over protobufjs', theirs / ours, '×');
