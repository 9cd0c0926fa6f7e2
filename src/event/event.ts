import type { EventKey } from './event-id.js';
import { type EventId, eventUuid } from './event-id.js';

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

/** An event as a listener receives it. Times are microseconds since the Unix epoch. */
export class BusEvent<Data = unknown> {
  /** With its final slash. */
  readonly scope: string;
  /** The decoded payload, or its bytes if the wire schema is unknown. */
  readonly data: Data;
  /** The name of the payload's type, such as `utf-8-string` or `.rst.audition.SoundEvent`. */
  readonly wireSchema: string;
  /** The UUID of the participant that published it. */
  readonly senderId: string;
  /** Counts the events of that sender. */
  readonly sequenceNumber: number;
  /** `REQUEST` or `REPLY` in a remote call. */
  readonly method: string | undefined;
  /** The events that this one came from. */
  readonly causes: readonly EventId[];
  /** Texts that the publisher attached, by name. */
  readonly userInfos: Readonly<Record<string, string>>;
  /** Bigints, because a peer may use all 64 bits. */
  readonly userTimes: Readonly<Record<string, bigint>>;
  /** On the sender's clock. For audio, the capture time of the first sample. */
  readonly createTime: number;
  /** On the sender's clock. */
  readonly sendTime: number;
  /** When it reached this process. */
  readonly receiveTime: number;
  /** When it left the listener's queue. */
  deliverTime: number;
  /** It was published earlier, and its informer kept it for listeners that ask with `retained`. */
  readonly retained: boolean;

  /** @internal */
  constructor(header: Header, data: Data, receiveTime: number, retained = false) {
    this.scope = header.scope;
    this.data = data;
    this.wireSchema = header.wireSchema;
    this.senderId = header.senderId;
    this.sequenceNumber = header.sequenceNumber;
    this.method = header.method;
    this.causes = header.causes;
    this.userInfos = header.userInfos;
    this.userTimes = header.userTimes;
    this.createTime = header.createTime;
    this.sendTime = header.sendTime;
    this.receiveTime = receiveTime;
    this.deliverTime = receiveTime;
    this.retained = retained;
  }

  /** The event's UUID. */
  get eventId(): string {
    return eventUuid(this);
  }
}
