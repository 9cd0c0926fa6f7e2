import { type EventId, eventUuid } from './event-id.js';
import type { Header } from './frame.js';

/** An event as a listener receives it. Times are microseconds since the Unix epoch. */
export class BusEvent<Data = unknown> {
  /** With its final slash. */
  declare readonly scope: string;
  /** The decoded payload, or its bytes if the wire schema is unknown. */
  declare readonly data: Data;
  declare readonly wireSchema: string;
  declare readonly senderId: string;
  declare readonly sequenceNumber: number;
  /** `REQUEST` or `REPLY` in a remote call. */
  declare readonly method: string | undefined;
  /** The events that this one came from. */
  declare readonly causes: readonly EventId[];
  declare readonly userInfos: Readonly<Record<string, string>>;
  /** Bigints, because a peer may use all 64 bits. */
  declare readonly userTimes: Readonly<Record<string, bigint>>;
  /** On the sender's clock. For audio, the capture time of the first sample. */
  declare readonly createTime: number;
  /** On the sender's clock. */
  declare readonly sendTime: number;
  /** When it reached this process. */
  declare readonly receiveTime: number;
  /** When it left the listener's queue. */
  declare deliverTime: number;

  /** @internal */
  constructor(header: Header, data: Data, receiveTime: number) {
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
  }

  /** The event's UUID. */
  get eventId(): string {
    return eventUuid(this);
  }
}
