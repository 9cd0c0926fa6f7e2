import { NO_CAUSES, NO_ENTRIES } from '../../../src/event/frame.js';
import { encodeFrame } from '../../../src/event/frame-encoder.js';

/** An event with fixed ids and times. */
export const frameOf = (payload, header = {}) =>
  encodeFrame(
    {
      scope: '/foo/bar/',
      wireSchema: 'utf-8-string',
      senderId: 'd8fbfef4-4eb0-4c89-9716-c425ded3c527',
      sequenceNumber: 0,
      createTime: 1_700_000_000_000_000,
      sendTime: 1_700_000_000_000_001,
      causes: NO_CAUSES,
      userInfos: NO_ENTRIES,
      userTimes: NO_ENTRIES,
      ...header,
    },
    Buffer.from(payload),
  );
