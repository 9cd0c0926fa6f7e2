import { type Channel, Opcode, type Schema } from '@mcap/core';
import { isAscii } from '../../bytes.js';
import { InputError, messageOf } from '../../errors.js';
import { normalScope } from '../../event/scope.js';
import { randomUuid } from '../../event/uuid.js';
import { isAudio } from '../../ros/audio/topics.js';
import { type Frame, Tag } from '../../wire/frame.js';
import {
  type Container,
  type Entry,
  type Extent,
  microseconds,
  type Numbering,
  type RecordedEvent,
  type Senders,
  type StoredTopic,
  type TopicMessage,
  type Warn,
} from '../container.js';
import { headlessFrame } from '../event-details.js';
import { cutOffWarning, type InputFile, readSize } from '../input-file.js';
import { withField } from '../notification.js';
import { chunkRecords } from './chunk.js';
import { ChannelKey, FORMAT_VERSION, MESSAGE_HEAD, RECORD_HEAD, withoutNumber } from './format.js';
import { type Definition, isDefinition, parseDefinition, readLayout } from './layout.js';
import { WRAPPERS, type Wrapper } from './wrappers.js';

interface Message extends Entry {
  readonly sequence: number;
  /** The record's body, for the fields that are seldom needed. */
  readonly body: Buffer;
}

interface KnownChannel extends Channel {
  readonly holdsHeaders: boolean;
  readonly wrapper: Wrapper | undefined;
  /** For messages that have no header. */
  readonly senderId: string;
  /** If it is a ROS topic, or Foxglove's audio. */
  readonly stored: StoredTopic | undefined;
}

const ROS_ENCODINGS = ['cdr', 'ros1'];

function storedTopic(
  { topic, messageEncoding, metadata }: Channel,
  schema?: Schema,
): StoredTopic | undefined {
  const stored = {
    name: topic,
    type: schema?.name ?? 'no type',
    encoding: messageEncoding,
    schema: schema?.data ?? new Uint8Array(0),
    schemaEncoding: schema?.encoding ?? '',
  };
  const isTopic = ROS_ENCODINGS.includes(messageEncoding) || isAudio(stored);
  return isTopic && !metadata.has(ChannelKey.version) ? stored : undefined;
}

/** Reads recordings, and the protobuf channels and ROS topics of other MCAP files. */
export class McapReader implements Container {
  readonly extents: readonly Extent[];
  readonly #file: InputFile;
  readonly #warn: Warn;
  readonly #senders: Senders;
  readonly #channelsOnTopic = new Map<string, number>();
  readonly #schemas = new Map<number, Schema>();
  readonly #channels = new Map<number, KnownChannel>();
  /** How many extents have been searched for definitions. */
  #searched = 0;

  private constructor(file: InputFile, extents: readonly Extent[], warn: Warn, senders: Senders) {
    this.#file = file;
    this.#warn = warn;
    this.#senders = senders;
    this.extents = extents;
  }

  static async open(file: InputFile, warn: Warn, senders: Senders): Promise<McapReader> {
    const { extents, definitions, damage, summarized } = await readLayout(file);
    const reader = new McapReader(file, extents, warn, senders);
    for (const definition of definitions) reader.#define(definition);
    if (damage !== undefined) warn(cutOffWarning(file, damage));
    // A bag's topics have to be known from the start, and one that was never closed has them only in its chunks.
    if (!summarized || reader.#channels.size === 0) await reader.#searchUntil(() => reader.#isOurs);
    return reader;
  }

  get format(): string {
    if (this.#isOurs) return `MCAP, recording format ${FORMAT_VERSION}`;
    return this.topics.some(({ encoding }) => ROS_ENCODINGS.includes(encoding)) ? 'MCAP, a ROS bag' : 'MCAP';
  }

  get topics(): StoredTopic[] {
    return [...this.#channels.values()].flatMap(({ stored }) => stored ?? []);
  }

  get #isOurs(): boolean {
    return [...this.#channels.values()].some(({ metadata }) => metadata.has(ChannelKey.version));
  }

  async *messagesOn(topics: readonly (string | undefined)[]): AsyncIterable<TopicMessage> {
    const wanted = new Map(
      [...this.#channels].filter(([, { stored }]) => stored && topics.includes(stored.name)),
    );
    for (const extent of wanted.size > 0 ? this.extents : []) {
      if (extent.channels?.some((id) => wanted.has(id)) === false) continue;
      for (const { channelId, time, bytes } of await this.#read(extent)) {
        const topic = wanted.get(channelId)?.stored;
        if (topic) yield { time, topic, bytes };
      }
    }
  }

  async load(extent: Extent): Promise<Message[]> {
    const messages = await this.#read(extent);
    const unknown = messages.filter(({ channelId }) => !this.#channels.has(channelId));
    await this.#searchUntil(() => unknown.every(({ channelId }) => this.#channels.has(channelId)));
    return messages;
  }

  *decode(messages: readonly Message[], numbering: Numbering): Iterable<RecordedEvent | TopicMessage> {
    const isHeader = ({ channelId }: Message): boolean =>
      this.#channels.get(channelId)?.holdsHeaders === true;
    for (let start = 0, end = 0; start < messages.length; start = end) {
      while (messages[end]?.exactTime === messages[start].exactTime) end++;
      const simultaneous = messages.slice(start, end);
      const headers = simultaneous.filter(isHeader);
      for (const message of simultaneous) {
        const topic = this.#channels.get(message.channelId)?.stored;
        if (topic) yield { time: message.time, topic, bytes: message.bytes };
        if (topic || isHeader(message)) continue;
        const index = headers.findIndex(({ sequence }) => sequence === message.sequence);
        const frame = this.#frame(message, index < 0 ? undefined : headers.splice(index, 1)[0], numbering);
        if (frame) yield { time: message.time, frame };
      }
    }
  }

  /** Reads on for definitions. */
  async #searchUntil(isFound: () => boolean): Promise<void> {
    while (this.#searched < this.extents.length && !isFound())
      await this.#read(this.extents[this.#searched++]);
  }

  #define(definition: Definition): void {
    if (definition.type === 'Schema') this.#schemas.set(definition.id, definition);
    if (definition.type === 'Schema' || this.#channels.has(definition.id)) return;
    const { metadata, messageEncoding } = definition;
    const version = metadata.get(ChannelKey.version) ?? String(FORMAT_VERSION);
    if (version !== String(FORMAT_VERSION)) {
      throw new InputError(
        `${this.#file.path} is in recording format ${version}, and this rsb-node reads ${FORMAT_VERSION}. Upgrade it.`,
      );
    }
    this.#channels.set(definition.id, {
      ...definition,
      topic: metadata.has(ChannelKey.version) ? withoutNumber(definition.topic) : definition.topic,
      holdsHeaders: metadata.has(ChannelKey.headers),
      wrapper:
        messageEncoding === 'protobuf' ? WRAPPERS.get(metadata.get(ChannelKey.wireSchema) ?? '') : undefined,
      senderId: this.#senderOn(definition.topic),
      stored: storedTopic(definition, this.#schemas.get(definition.schemaId)),
    });
  }

  /** A topic's first channel has the same sender in every file, and so has its second. */
  #senderOn(topic: string): string {
    const count = (this.#channelsOnTopic.get(topic) ?? 0) + 1;
    this.#channelsOnTopic.set(topic, count);
    const key = `${count} ${topic}`;
    const senderId = this.#senders.get(key) ?? randomUuid();
    this.#senders.set(key, senderId);
    return senderId;
  }

  async #read({ offset, length }: Extent): Promise<Message[]> {
    const records = await this.#file.read(offset, length);
    const messages: Message[] = [];
    try {
      await this.#walk(records, messages, false);
      return messages;
    } catch (error) {
      if (error instanceof InputError) throw error;
      const reason = error instanceof RangeError ? 'a record is too short' : messageOf(error);
      this.#warn(`The chunk at byte ${offset} of ${this.#file.path} is damaged and left out: ${reason}.`);
      return [];
    }
  }

  async #walk(records: Buffer, messages: Message[], inChunk: boolean): Promise<void> {
    for (let at = 0, end = 0; at < records.length; at = end) {
      const opcode = records[at];
      end = at + RECORD_HEAD + readSize(records, at + 1);
      if (end > records.length) throw new Error('a record runs past its end');
      const body = records.subarray(at + RECORD_HEAD, end);
      if (opcode === Opcode.MESSAGE) messages.push(parseMessage(body));
      else if (isDefinition(opcode)) this.#define(parseDefinition(records.subarray(at, end)));
      else if (opcode === Opcode.CHUNK && !inChunk) {
        await this.#walk(await chunkRecords(body, this.#file.path), messages, true);
      }
    }
  }

  #frame(message: Message, header: Message | undefined, numbering: Numbering): Frame | undefined {
    const channel = this.#channels.get(message.channelId);
    try {
      if (!channel) throw new Error(`there is no channel ${message.channelId}`);
      const payload = channel.wrapper?.unwrap(message.bytes) ?? message.bytes;
      if (header) return withField(header.bytes, Tag.data, payload);
      // A message's own sequence would not make an id: most writers leave it 0.
      const sequence = numbering.get(channel.senderId) ?? 0;
      numbering.set(channel.senderId, sequence + 1);
      return this.#headless({ ...message, sequence }, channel, payload);
    } catch (error) {
      this.#warn(`${this.#file.path} has messages that are left out: ${messageOf(error)}.`);
      return undefined;
    }
  }

  #headless({ sequence, body }: Message, channel: KnownChannel, payload: Uint8Array): Frame {
    const { topic, messageEncoding, senderId } = channel;
    const schemaName = messageEncoding === 'protobuf' ? this.#schemas.get(channel.schemaId)?.name : undefined;
    const wireSchema = channel.metadata.get(ChannelKey.wireSchema) ?? (schemaName && `.${schemaName}`);
    const scope = normalScope(topic.startsWith('/') ? topic : `/${topic}`);
    if (!wireSchema || !isAscii(wireSchema))
      throw new Error(`${topic} holds "${messageEncoding}", not protobuf`);
    if (!scope) throw new Error(`the topic ${topic} is not a scope`);
    this.#warn(`${this.#file.path} has messages without RSB headers. They get new ids and no causes.`);
    const time = microseconds(body.readBigUInt64LE(14));
    return headlessFrame(
      { scope, wireSchema, senderId, sequenceNumber: sequence, createTime: time, sendTime: time },
      payload,
    );
  }
}

function parseMessage(body: Buffer): Message {
  if (body.length < MESSAGE_HEAD) throw new RangeError();
  const exactTime = body.readBigUInt64LE(6);
  return {
    time: microseconds(exactTime),
    exactTime,
    channelId: body.readUInt16LE(0),
    sequence: body.readUInt32LE(2),
    bytes: body.subarray(MESSAGE_HEAD),
    body,
  };
}
