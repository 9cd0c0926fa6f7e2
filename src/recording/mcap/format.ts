// How events lie in an MCAP file. Each is two messages of one log time and sequence: its header on
// HEADER_TOPIC, then its payload on the topic of its scope. Both are plain messages, so that a tool which
// rewrites the file keeps them.

export const FORMAT_VERSION = 1;

export const HEADER_TOPIC = '/__rsb/headers';

/** Viewers decode a whole topic by one schema, so a scope's further channels get topics of their own. */
export const numberedTopic = (topic: string, number: number): string =>
  number === 1 ? topic : `${topic}:${number}`;

export const withoutNumber = (topic: string): string => topic.replace(/:\d+$/, '');

/** Keys of a channel's metadata. */
export const ChannelKey = {
  version: 'rsb.format',
  /** Present on the channel of the headers. */
  headers: 'rsb.headers',
  wireSchema: 'rsb.wire_schema',
} as const;

/** The message encoding of payloads that no embedded schema describes. */
export const OPAQUE_ENCODING = 'rsb';

/** Bytes of a record's opcode and length, and of a message's fields before its data. */
export const RECORD_HEAD = 9;
export const MESSAGE_HEAD = 22;
