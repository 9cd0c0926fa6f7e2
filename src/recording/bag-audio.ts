// Reads the audio topics of a ROS bag as the SoundChunks that `rsb run ros` would have published.
import type { RawFormat } from '../audio/capture/raw-pcm.js';
import { blockToChunk } from '../audio/chunk.js';
import { InputError, messageOf } from '../errors.js';
import { scopeComponent } from '../event/scope.js';
import { randomUuid } from '../event/uuid.js';
import { SCOPES } from '../hearing/scopes.js';
import { SampleType, SoundChunk } from '../payload/generated/messages.js';
import { RosAudio, type TimedBlock } from '../ros/audio/stream.js';
import { type AudioTopic, audioTopics } from '../ros/audio/topics.js';
import { type Decoder, decoderOf } from './bag-decoders.js';
import type { Container, RecordedEvent, StoredTopic, TopicMessage, Warn } from './container.js';
import { headlessFrame } from './event-details.js';

export interface BagSource extends AudioTopic {
  readonly scope: string;
  readonly senderId: string;
}

export interface BagOptions {
  path: string;
  warn: Warn;
  /** For AudioData, in place of its AudioInfo. */
  pcm?: RawFormat;
}

/** One pass over a bag's messages, in order. */
export interface BagReading {
  take(message: TopicMessage): Iterable<RecordedEvent>;
  /** What was held back. `time` is that of the last event. */
  flush(time: number): Iterable<RecordedEvent>;
  close(): void;
}

const MAX_LISTED = 5;

function scopeOf({ name }: AudioTopic, isAlone: boolean): string {
  const branch = name.split('/').filter(Boolean).map(scopeComponent).join('_');
  return isAlone ? SCOPES.audio : `${SCOPES.audio}${branch}/`;
}

export class BagAudio {
  readonly sources: readonly BagSource[];
  readonly #options: BagOptions;
  readonly #decoders = new Map<StoredTopic, Decoder>();
  /** By topic, each AudioInfo that differs from the one before. */
  readonly #infos = new Map<string | undefined, { time: number; info: unknown }[]>();

  private constructor(sources: AudioTopic[], options: BagOptions) {
    this.#options = options;
    this.sources = sources.map((source) => ({
      ...source,
      scope: scopeOf(source, sources.length === 1),
      senderId: randomUuid(),
    }));
  }

  /** Finds the audio among the topics of a bag's files, and how it is coded. */
  static async open(containers: readonly Container[], options: BagOptions): Promise<BagAudio> {
    const stored = containers.flatMap(({ topics = [] }) => topics);
    const topics = [...new Map(stored.map(({ name, type }) => [name, { name, type }])).values()];
    const bag = new BagAudio(audioTopics(topics), options);
    const infoTopics = bag.sources.map(({ info }) => info);
    const used = new Set([...bag.sources.map(({ name }) => name), ...infoTopics]);
    for (const topic of stored.filter(({ name }) => used.has(name))) {
      const decoder = await decoderOf(topic).catch((error) => bag.#leaveOut(topic.name, error));
      if (decoder) bag.#decoders.set(topic, decoder);
    }
    for (const container of containers) {
      for await (const message of container.messagesOn?.(infoTopics) ?? []) bag.#addInfo(message);
    }
    const others = topics.filter(({ name }) => !used.has(name) && !used.has(`${name}_stamped`));
    if (others.length > 0) {
      const names = others.slice(0, MAX_LISTED).map(({ name, type }) => `${name} (${type})`);
      const more = others.length > MAX_LISTED ? ` and ${others.length - MAX_LISTED} more` : '';
      options.warn(
        `${options.path} has topics without known audio, which are left out: ${names.join(', ')}${more}.`,
      );
    }
    return bag;
  }

  async read(): Promise<BagReading> {
    const { pcm, warn } = this.#options;
    const streams = new Map<string, { source: BagSource; audio: RosAudio; count: number; info?: unknown }>();
    for (const source of this.sources) {
      const audio = await RosAudio.open({ topic: source.name, pcm, warn: (_code, message) => warn(message) });
      streams.set(source.name, { source, audio, count: 0 });
    }
    const eventsOf = (name: string, time: number, decode: () => TimedBlock[]): RecordedEvent[] => {
      const stream = streams.get(name);
      try {
        return stream ? decode().map((block) => chunkEvent(block, stream.source, stream.count++, time)) : [];
      } catch (error) {
        this.#leaveOut(name, error);
        return [];
      }
    };
    return {
      take: ({ topic, time, bytes }) => {
        const [stream, decoder] = [streams.get(topic.name), this.#decoders.get(topic)];
        if (!stream || !decoder) return [];
        const infos = this.#infos.get(stream.source.info);
        const info = (infos?.findLast((one) => one.time <= time) ?? infos?.[0])?.info;
        if (info !== stream.info) stream.audio.describe(info);
        stream.info = info;
        return eventsOf(topic.name, time, () => stream.audio.push(decoder(bytes), time / 1e6));
      },
      flush: (time) => [...streams].flatMap(([name, { audio }]) => eventsOf(name, time, () => audio.flush())),
      close() {
        for (const { audio } of streams.values()) audio.close();
      },
    };
  }

  #addInfo({ topic, time, bytes }: TopicMessage): void {
    const infos = this.#infos.get(topic.name) ?? [];
    this.#infos.set(topic.name, infos);
    try {
      const info = this.#decoders.get(topic)?.(bytes);
      if (JSON.stringify(info) !== JSON.stringify(infos.at(-1)?.info)) infos.push({ time, info });
    } catch (error) {
      this.#leaveOut(topic.name, error);
    }
  }

  #leaveOut(topic: string, error: unknown): undefined {
    const { path, warn } = this.#options;
    const reason = error instanceof RangeError ? 'a message is damaged' : messageOf(error).split('\n')[0];
    if (error instanceof InputError) warn(`${path} has audio that is left out. ${reason}`);
    else warn(`${path} has messages on ${topic} that are left out: ${reason}.`);
  }
}

function chunkEvent(
  { block, bits, createTime }: TimedBlock,
  { scope, senderId }: BagSource,
  sequenceNumber: number,
  time: number,
): RecordedEvent {
  const chunk = blockToChunk(block, {
    sampleType: bits === 16 ? SampleType.SAMPLE_S16 : SampleType.SAMPLE_S24,
  });
  const header = {
    scope,
    wireSchema: SoundChunk.wireSchema,
    senderId,
    sequenceNumber,
    createTime,
    sendTime: time,
  };
  return { time, frame: headlessFrame(header, SoundChunk.encode(chunk)) };
}
