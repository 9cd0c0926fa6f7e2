import type { Channel, Schema } from '@mcap/core';
import type { Type } from 'protobufjs';
import { Notification } from '../../payload/generated/messages.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { groupedScope } from '../event-details.js';
import { descriptorSet } from './descriptors.js';
import { ChannelKey, FORMAT_VERSION, HEADER_TOPIC, numberedTopic, OPAQUE_ENCODING } from './format.js';
import { WRAPPERS } from './wrappers.js';

/** The protobuf type of a wire schema, if it is known. */
export type TypeLookup = (wireSchema: string) => Type | undefined;

export interface DefinitionSink {
  writeSchema(schema: Schema): unknown;
  writeChannel(channel: Channel): unknown;
}

/** MCAP has room for 65,536. Further payloads share one opaque channel; their headers say what they are. */
const MAX_CHANNELS = 10_000;

const topicOf = (scope: string): string => groupedScope(scope).slice(0, -1) || '/';

/** The channels and schemas of a file being written. Each is passed to the sink when it is first needed. */
export class ChannelTable {
  readonly headerChannelId: number;
  readonly #typeOf: TypeLookup;
  readonly #sink: DefinitionSink;
  readonly #schemas = new Map<Type, Schema>();
  readonly #channels = new Map<string, Channel>();
  readonly #channelsOnTopic = new Map<string, number>();

  constructor(typeOf: TypeLookup, sink: DefinitionSink) {
    this.#typeOf = typeOf;
    this.#sink = sink;
    this.headerChannelId = this.#add('headers', HEADER_TOPIC, Notification.reflection, [
      ChannelKey.headers,
      '1',
    ]);
  }

  get schemas(): Schema[] {
    return [...this.#schemas.values()];
  }

  get channels(): Channel[] {
    return [...this.#channels.values()];
  }

  /** The channel of an event's payload, and the payload as that channel stores it. */
  place(frame: Frame): { channelId: number; data: Uint8Array } {
    const { wireSchema } = frame;
    const payload = payloadOf(frame);
    const wrapper = WRAPPERS.get(wireSchema);
    const wrapped = wrapper?.wrap(payload);
    const topic = topicOf(frame.scope);
    const key = `${topic} ${wrapped ? 'wrapped' : 'plain'} ${wireSchema}`;
    let channelId = this.#channels.get(key)?.id;
    if (channelId === undefined && this.#channels.size >= MAX_CHANNELS) {
      channelId =
        this.#channels.get('rest')?.id ?? this.#add('rest', '/', undefined, [ChannelKey.wireSchema, 'bytes']);
      return { channelId, data: payload };
    }
    channelId ??= this.#add(key, topic, wrapped ? wrapper?.type : this.#typeOf(wireSchema), [
      ChannelKey.wireSchema,
      wireSchema,
    ]);
    return { channelId, data: wrapped ?? payload };
  }

  #add(key: string, topic: string, type: Type | undefined, detail: [string, string]): number {
    const count = (this.#channelsOnTopic.get(topic) ?? 0) + 1;
    this.#channelsOnTopic.set(topic, count);
    const channel = {
      id: this.#channels.size + 1,
      topic: numberedTopic(topic, count),
      schemaId: type ? this.#schemaId(type) : 0,
      messageEncoding: type ? 'protobuf' : OPAQUE_ENCODING,
      metadata: new Map([[ChannelKey.version, String(FORMAT_VERSION)], detail]),
    };
    this.#channels.set(key, channel);
    this.#sink.writeChannel(channel);
    return channel.id;
  }

  #schemaId(type: Type): number {
    let schema = this.#schemas.get(type);
    if (!schema) {
      const name = type.fullName.slice(1);
      schema = { id: this.#schemas.size + 1, name, encoding: 'protobuf', data: descriptorSet(type) };
      this.#schemas.set(type, schema);
      this.#sink.writeSchema(schema);
    }
    return schema.id;
  }
}
