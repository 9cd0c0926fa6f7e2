import type { Frame } from '../wire/frame.js';

/** Told of a fault that reading or writing survives. */
export type Warn = (message: string) => void;

export interface RecordedEvent {
  /** When it was recorded, in microseconds since the Unix epoch. */
  readonly time: number;
  readonly frame: Frame;
}

/** A topic of a ROS bag. Its messages are no events, but those with audio are made into some. */
export interface StoredTopic {
  readonly name: string;
  readonly type: string;
  readonly encoding: string;
  readonly schema: Uint8Array;
  readonly schemaEncoding: string;
}

export interface TopicMessage {
  readonly time: number;
  readonly topic: StoredTopic;
  readonly bytes: Uint8Array;
}

/** A stretch of a file, and the range of the times in it, in microseconds. */
export interface Extent {
  readonly offset: number;
  length: number;
  start: number;
  end: number;
  /** The ids of the channels in it, if an index tells them. */
  readonly channels?: readonly number[];
}

/** One record of an extent. */
export interface Entry {
  readonly time: number;
  /** The same time in nanoseconds, which decides the order. */
  readonly exactTime: bigint;
  readonly channelId: number;
  readonly bytes: Uint8Array;
}

/** The ids made up for channels whose events were stored without one. A recording's files share them. */
export type Senders = Map<string, string>;

/** By such an id, the sequence number of the next event. Each reading has its own. */
export type Numbering = Map<string, number>;

/** What each file format provides. */
export interface Container {
  readonly format: string;
  readonly extents: readonly Extent[];
  readonly topics?: readonly StoredTopic[];
  load(extent: Extent): Promise<Entry[]>;
  /** `entries` are in order, and include every entry of each of their times. */
  decode(entries: readonly Entry[], numbering: Numbering): Iterable<RecordedEvent | TopicMessage>;
  /** The messages of a few topics, in the file's order, without reading more than it must. */
  messagesOn?(topics: readonly (string | undefined)[]): AsyncIterable<TopicMessage>;
}

/** The size that extents aim for: what a seek reads in vain, and what a reader holds at once. */
export const EXTENT_SIZE = 2 ** 20;

export const microseconds = (nanoseconds: bigint): number => Number(nanoseconds / 1000n);

/** Adds a record to the last extent if it follows on and there is room, and else starts an extent. */
export function addToExtents(extents: Extent[], record: Extent): void {
  const last = extents.at(-1);
  if (last && last.offset + last.length === record.offset && last.length + record.length <= EXTENT_SIZE) {
    last.length += record.length;
    last.start = Math.min(last.start, record.start);
    last.end = Math.max(last.end, record.end);
  } else extents.push(record);
}
