import { allocateApart, view } from '../bytes.js';
import type { Header } from '../event/event.js';
import type { EventId } from '../event/event-id.js';
import type { PooledBuffer } from './pooled-buffer.js';

/** Bytes of the little-endian length before each notification. */
export const PREFIX_SIZE = 4;

/**
 * Between rsb-node peers, this bit of a prefix announces a part of a large frame. The parts of one frame
 * follow each other in order, with any whole frames in between.
 */
export const PART_FLAG = 2 ** 31;

export const DEFAULT_MAX_FRAME_SIZE = 64 * 2 ** 20;

export const NO_CAUSES: readonly EventId[] = Object.freeze([]);
export const NO_ENTRIES: Readonly<Record<string, never>> = Object.freeze({});

/**
 * One event as it travels: its header, and where its bytes lie. Neighbouring frames share one
 * buffer, so that a relay writes a run of them without copying. The bytes do not change
 * until its use of `pooled` is released.
 */
export interface Frame extends Header {
  readonly bytes: Uint8Array;
  /** Offset of the length prefix. */
  readonly start: number;
  readonly end: number;
  readonly payloadStart: number;
  readonly payloadEnd: number;
  readonly scopeChanged: boolean;
  readonly maxAge: number;
  /** The buffer that `bytes` lie in, if that can be used again. Whoever made the frame has one use of it. */
  readonly pooled: PooledBuffer | undefined;
  /** Set on a request whose caller has given up: a queue that still holds it does not send it. */
  withdrawn: boolean;
}

export const frameSize = (frame: Frame): number => frame.end - frame.start;

export const payloadOf = (frame: Frame): Uint8Array =>
  view(frame.bytes, frame.payloadStart, frame.payloadEnd);

/** The `rsb.protocol.Notification`, without the length prefix. */
export const notificationOf = (frame: Frame): Uint8Array =>
  view(frame.bytes, frame.start + PREFIX_SIZE, frame.end);

/** Protobuf tags (field number and wire type) of proto/rsb/protocol. */
export const Tag = {
  scope: (6 << 3) | 2,
  wireSchema: (7 << 3) | 2,
  data: (9 << 3) | 2,
  cause: (13 << 3) | 2,
  method: (14 << 3) | 2,
  metaData: (15 << 3) | 2,
  eventId: (108 << 3) | 2,
  scopeChanged: 1000 << 3,
  textEscaped: 1001 << 3,
  maxAge: 1002 << 3,
  padding: (1003 << 3) | 2,
  senderId: (1 << 3) | 2,
  sequenceNumber: 2 << 3,
  createTime: 2 << 3,
  sendTime: 3 << 3,
  userTime: (6 << 3) | 2,
  userInfo: (7 << 3) | 2,
  key: (1 << 3) | 2,
  timestamp: 2 << 3,
  value: (2 << 3) | 2,
} as const;

/** The frame's header on other bytes. Spelt out, because spreading gives another shape, which slows all code. */
export function movedTo(
  frame: Frame,
  bytes: Uint8Array,
  start: number,
  end: number,
  pooled?: PooledBuffer,
  sequenceNumber = frame.sequenceNumber,
  createTime = frame.createTime,
  sendTime = frame.sendTime,
): Frame {
  return {
    bytes,
    start,
    end,
    payloadStart: frame.payloadStart - frame.start + start,
    payloadEnd: frame.payloadEnd - frame.start + start,
    scope: frame.scope,
    wireSchema: frame.wireSchema,
    method: frame.method,
    senderId: frame.senderId,
    sequenceNumber,
    createTime,
    sendTime,
    causes: frame.causes,
    userInfos: frame.userInfos,
    userTimes: frame.userTimes,
    scopeChanged: frame.scopeChanged,
    maxAge: frame.maxAge,
    pooled,
    withdrawn: false,
  };
}

/** The same frame in memory of its own, so that it keeps no larger buffer alive. */
export function detached(frame: Frame): Frame {
  const bytes = allocateApart(frameSize(frame));
  bytes.set(view(frame.bytes, frame.start, frame.end));
  return movedTo(frame, bytes, 0, bytes.length);
}
