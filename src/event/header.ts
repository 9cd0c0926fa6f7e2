import type { EventId, EventKey } from './event-id.js';

/** All that is sent about an event, except its payload. Times are microseconds since the Unix epoch. */
export interface Header extends EventKey {
  readonly scope: string;
  readonly wireSchema: string;
  readonly method: string | undefined;
  readonly causes: readonly EventId[];
  readonly userInfos: Readonly<Record<string, string>>;
  readonly userTimes: Readonly<Record<string, bigint>>;
  readonly createTime: number;
  readonly sendTime: number;
  /** The informer's previous event went to another scope. */
  readonly scopeChanged?: boolean;
  /** Above 0 for a live event: the milliseconds that it may wait in a queue. */
  readonly maxAge?: number;
}
