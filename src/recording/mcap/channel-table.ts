import { McapRecordBuilder } from '@mcap/core';
import type { Type } from 'protobufjs';
import { Notification } from '../../payload/generated/messages.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { groupedScope } from '../event-details.js';
import { descriptorSet } from './descriptors.js';
import { ChannelKey, FORMAT_VERSION, HEADER_TOPIC, numberedTopic, OPAQUE_ENCODING } from './format.js';
import { WRAPPERS } from './wrappers.js';

/** The protobuf type of a wire schema, if it is known. */
export type TypeLookup = (wireSchema: string) => Type | undefined;

/** MCAP has room for 65,536. Further payloads share one opaque channel; their headers say what they are. */
const MAX_CHANNELS = 10_000;

const topicOf = (scope: string): string => groupedScope(scope).slice(0, -1) || '/';

/** The channels and schemas of a file being written. Each goes to the output when it is first needed. */
export class ChannelTable {
  readonly headerChannelId: number;
  /** Their records again, for the summary. */
  readonly schemaRecords = new McapRecordBuilder();
  readonly channelRecords = new McapRecordBuilder();
  readonly #typeOf: TypeLookup;
  readonly #output: McapRecordBuilder;
  readonly #schemaIds = new Map<Type, number>();
  readonly #channelIds = new Map<string, number>();
  readonly #channelsOnTopic = new Map<string, number>();

  constructor(typeOf: TypeLookup, output: McapRecordBuilder) {
    this.#typeOf = typeOf;
    this.#output = output;
    this.headerChannelId = this.#add('headers', HEADER_TOPIC, Notification.reflection, {
      [ChannelKey.headers]: '1',
    });
  }

  get counts(): { schemaCount: number; channelCount: number } {
    return { schemaCount: this.#schemaIds.size, channelCount: this.#channelIds.size };
  }

  /** The channel of an event's payload, and the payload as that channel stores it. */
  place(frame: Frame): { channelId: number; data: Uint8Array } {
    const { wireSchema } = frame;
    const payload = payloadOf(frame);
    const wrapper = WRAPPERS.get(wireSchema);
    const wrapped = wrapper?.wrap(payload);
    const topic = topicOf(frame.scope);
    const key = `${topic} ${wrapped ? 'wrapped' : 'plain'} ${wireSchema}`;
    if (!this.#channelIds.has(key) && this.#channelIds.size >= MAX_CHANNELS) {
      const rest =
        this.#channelIds.get('rest') ??
        this.#add('rest', '/', undefined, { [ChannelKey.wireSchema]: 'bytes' });
      return { channelId: rest, data: payload };
    }
    const type = wrapped ? wrapper?.type : this.#typeOf(wireSchema);
    const channelId =
      this.#channelIds.get(key) ?? this.#add(key, topic, type, { [ChannelKey.wireSchema]: wireSchema });
    return { channelId, data: wrapped ?? payload };
  }

  #add(key: string, topic: string, type: Type | undefined, details: Record<string, string>): number {
    const count = (this.#channelsOnTopic.get(topic) ?? 0) + 1;
    this.#channelsOnTopic.set(topic, count);
    const channel = {
      id: this.#channelIds.size + 1,
      topic: numberedTopic(topic, count),
      schemaId: type ? (this.#schemaIds.get(type) ?? this.#addSchema(type)) : 0,
      messageEncoding: type ? 'protobuf' : OPAQUE_ENCODING,
      metadata: new Map(Object.entries({ [ChannelKey.version]: String(FORMAT_VERSION), ...details })),
    };
    this.#channelIds.set(key, channel.id);
    for (const records of [this.#output, this.channelRecords]) records.writeChannel(channel);
    return channel.id;
  }

  #addSchema(type: Type): number {
    const id = this.#schemaIds.size + 1;
    const schema = { id, name: type.fullName.slice(1), encoding: 'protobuf', data: descriptorSet(type) };
    this.#schemaIds.set(type, id);
    for (const records of [this.#output, this.schemaRecords]) records.writeSchema(schema);
    return id;
  }
}
