import { sha1 } from '@noble/hashes/legacy.js';
import { encodeUtf8 } from '../bytes.js';
import { uuidBytes, versionedUuid } from './uuid.js';

/** What names an event. An event itself will do wherever one is asked for. */
export interface EventKey {
  /** The informer's UUID. */
  readonly senderId: string;
  /** Counts an informer's events from 0, and wraps after 2³² − 1. */
  readonly sequenceNumber: number;
}

/** Names one event, the same in every process. It can be given as a cause of another. */
export class EventId implements EventKey {
  /** The UUID of the participant that published it. */
  readonly senderId: string;
  /** Counts the events of that sender. */
  readonly sequenceNumber: number;

  constructor(senderId: string, sequenceNumber: number) {
    this.senderId = senderId;
    this.sequenceNumber = sequenceNumber;
  }

  /** The event's UUID, as every RSB implementation derives it. */
  get eventId(): string {
    return eventUuid(this);
  }
}

/** Names an event in a map, much more cheaply than its UUID. */
export const keyOf = ({ senderId, sequenceNumber }: EventKey): string => `${senderId}:${sequenceNumber}`;

export function eventUuid({ senderId, sequenceNumber }: EventKey): string {
  const name = encodeUtf8(sequenceNumber.toString(16).padStart(8, '0'));
  return versionedUuid(sha1.create().update(uuidBytes(senderId)).update(name).digest(), 5);
}
