import { type Channel, Opcode } from '@mcap/core';
import { isAscii } from '../../bytes.js';
import { InputError, messageOf } from '../../errors.js';
import { normalScope } from '../../event/scope.js';
import { randomUuid } from '../../event/uuid.js';
import { type Frame, NO_CAUSES, NO_ENTRIES, Tag } from '../../wire/frame.js';
import { encodeFrame } from '../../wire/frame-encoder.js';
import {
  type Block,
  type Container,
  type Entry,
  microseconds,
  type Numbering,
  type RecordedEvent,
  type Senders,
  type Warn,
} from '../container.js';
import { cutOffWarning, type InputFile, readSize } from '../input-file.js';
import { withField } from '../notification.js';
import { chunkRecords } from './chunk.js';
import { ChannelKey, FORMAT_VERSION, MESSAGE_HEAD, RECORD_HEAD, withoutNumber } from './format.js';
import { type Definition, isDefinition, type Layout, parseDefinition } from './layout.js';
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
}

/** Reads recordings, and the protobuf channels of other MCAP files. */
export class McapReader implements Container {
  readonly blocks: readonly Block[];
  readonly #file: InputFile;
  readonly #warn: Warn;
  readonly #senders: Senders;
  readonly #channelsOnTopic = new Map<string, number>();
  readonly #schemaNames = new Map<number, string>();
  readonly #channels = new Map<number, KnownChannel>();
  /** How many blocks have been searched for definitions. */
  #searched = 0;

  constructor(file: InputFile, { blocks, definitions, damage }: Layout, warn: Warn, senders: Senders) {
    this.#senders = senders;
    this.#file = file;
    this.#warn = warn;
    this.blocks = blocks;
    for (const definition of definitions) this.#define(definition);
    if (damage !== undefined) warn(cutOffWarning(file, damage));
  }

  get format(): string {
    const isOurs = [...this.#channels.values()].some(({ metadata }) => metadata.has(ChannelKey.version));
    return isOurs ? `MCAP, recording format ${FORMAT_VERSION}` : 'MCAP';
  }

  async load(block: Block): Promise<Message[]> {
    const messages = await this.#read(block);
    for (const { channelId } of messages) {
      while (!this.#channels.has(channelId) && this.#searched < this.blocks.length) {
        await this.#read(this.blocks[this.#searched++]);
      }
    }
    return messages;
  }

  *decode(messages: readonly Message[], numbering: Numbering): Iterable<RecordedEvent> {
    const isHeader = ({ channelId }: Message): boolean =>
      this.#channels.get(channelId)?.holdsHeaders === true;
    for (let start = 0, end = 0; start < messages.length; start = end) {
      while (messages[end]?.exactTime === messages[start].exactTime) end++;
      const simultaneous = messages.slice(start, end);
      const headers = simultaneous.filter(isHeader);
      for (const message of simultaneous) {
        if (isHeader(message)) continue;
        const index = headers.findIndex(({ sequence }) => sequence === message.sequence);
        const frame = this.#frame(message, index < 0 ? undefined : headers.splice(index, 1)[0], numbering);
        if (frame) yield { time: message.time, frame };
      }
    }
  }

  #define(definition: Definition): void {
    if (definition.type === 'Schema') this.#schemaNames.set(definition.id, definition.name);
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

  async #read({ offset, length }: Block): Promise<Message[]> {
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
    const schemaName = messageEncoding === 'protobuf' ? this.#schemaNames.get(channel.schemaId) : undefined;
    const wireSchema = channel.metadata.get(ChannelKey.wireSchema) ?? (schemaName && `.${schemaName}`);
    const scope = normalScope(topic.startsWith('/') ? topic : `/${topic}`);
    if (!wireSchema || !isAscii(wireSchema))
      throw new Error(`${topic} holds "${messageEncoding}", not protobuf`);
    if (!scope) throw new Error(`the topic ${topic} is not a scope`);
    this.#warn(`${this.#file.path} has messages without RSB headers. They get new ids and no causes.`);
    const time = microseconds(body.readBigUInt64LE(14));
    const details = { method: undefined, causes: NO_CAUSES, userInfos: NO_ENTRIES, userTimes: NO_ENTRIES };
    const header = {
      scope,
      wireSchema,
      senderId,
      sequenceNumber: sequence,
      createTime: time,
      sendTime: time,
    };
    return encodeFrame({ ...header, ...details }, payload);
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
