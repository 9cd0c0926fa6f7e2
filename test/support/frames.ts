import { NO_CAUSES, NO_ENTRIES } from '../../src/wire/frame.js';
import { encodeFrame } from '../../src/wire/frame-encoder.js';
import { FrameSplitter } from '../../src/wire/frame-splitter.js';

export const SENDER = 'd8fbfef4-4eb0-4c89-9716-c425ded3c527';

export function makeFrame(header = {}, payload = 'text') {
  const defaults = {
    scope: '/test/',
    wireSchema: 'utf-8-string',
    method: undefined,
    senderId: SENDER,
    sequenceNumber: 0,
    createTime: 1_700_000_000_000_000,
    sendTime: 1_700_000_000_000_001,
    causes: NO_CAUSES,
    userInfos: NO_ENTRIES,
    userTimes: NO_ENTRIES,
  };
  return encodeFrame({ ...defaults, ...header }, Buffer.from(payload));
}

/** With the length prefix. */
export const bytesOf = (frame) => Buffer.from(frame.bytes.subarray(frame.start, frame.end));

export const frameBytes = (header, payload) => bytesOf(makeFrame(header, payload));

export function withPrefix(notification) {
  const prefix = Buffer.alloc(4);
  prefix.writeUInt32LE(notification.length);
  return Buffer.concat([prefix, Buffer.from(notification)]);
}

export function splitFrames(chunks, maxFrameSize) {
  const frames = [];
  const splitter = new FrameSplitter((frame) => frames.push(frame), maxFrameSize);
  for (const chunk of chunks) splitter.push(chunk);
  return frames;
}
