import type { RawFormat } from '../audio/capture/raw-pcm.js';
import { InputError } from '../errors.js';
import type { BagAudio, BagSource } from './bag-audio.js';
import type {
  Block,
  Container,
  Entry,
  Numbering,
  RecordedEvent,
  Senders,
  TopicMessage,
  Warn,
} from './container.js';
import { InputFile } from './input-file.js';
import { MAGIC } from './mcap/layout.js';
import { McapReader } from './mcap/reader.js';
import { partsOf, refuseOtherBags } from './parts.js';
import { TIDE_MAGIC, TideReader } from './tide.js';

const MAX_WARNINGS = 20;

/** Every pass over a file meets the same faults, and a ruined file has thousands. */
function onceEach(warn: Warn): Warn {
  const given = new Set<string>();
  return (message) => {
    if (given.has(message) || given.size > MAX_WARNINGS) return;
    given.add(message);
    warn(given.size > MAX_WARNINGS ? 'Further faults of this file are not listed.' : message);
  };
}

async function openContainer(file: InputFile, warn: Warn, senders: Senders): Promise<Container> {
  const beginsLike = (magic: Buffer): boolean =>
    file.peek(0, magic.length).equals(magic.subarray(0, file.size));
  if (beginsLike(MAGIC)) return McapReader.open(file, warn, senders);
  if (beginsLike(TIDE_MAGIC)) return new TideReader(file, warn);
  refuseOtherBags(file.path, [file.path]);
  throw new InputError(
    `${file.path} is not a recording. Give an MCAP file, as "rsb record" writes, or a .tide file of rsbag. ` +
      'To publish an audio file, use "rsb run player".',
  );
}

/** An entry, and the index of the file that it is in. */
interface Loaded {
  readonly entry: Entry;
  readonly part: number;
}

/** The entries that one file has at one time stay together. */
const byTime = ({ entry: a, part }: Loaded, { entry: b, part: other }: Loaded): number =>
  a.exactTime < b.exactTime ? -1 : a.exactTime > b.exactTime ? 1 : part - other;

/** The events of one file, or of several that are read as one. Only the places of the blocks are kept in memory. */
export class Recording {
  /** What it was opened by, for messages. */
  readonly path: string;
  /** When the first event was recorded, in microseconds since the Unix epoch; 0 if there is none. */
  readonly start: number;
  /** Microseconds from the first event to the last. */
  readonly duration: number;
  /** Gives each warning about this recording once. */
  readonly warn: Warn;
  readonly #files: readonly InputFile[];
  /** One for each file. */
  readonly #containers: readonly Container[];
  readonly #blocks: readonly (Block & { part: number })[];
  readonly #bag: BagAudio | undefined;

  private constructor(path: string, files: InputFile[], containers: Container[], warn: Warn, bag?: BagAudio) {
    this.#bag = bag;
    this.path = path;
    this.warn = warn;
    this.#files = files;
    this.#containers = containers;
    this.#blocks = containers
      .flatMap(({ blocks }, part) => blocks.map((block) => ({ ...block, part })))
      .sort((a, b) => a.start - b.start);
    // A chunk of nothing but definitions has the times 0.
    this.start = this.#blocks.find(({ end }) => end > 0)?.start ?? 0;
    this.duration = this.#blocks.reduce((latest, { end }) => Math.max(latest, end), 0) - this.start;
  }

  /**
   * Opens an MCAP or TIDE file, or all that `partsOf` finds for `path`. Their events are merged by time, so
   * the files may overlap. One that is cut off or damaged gives what it can, and a warning.
   * `pcm` is the format of a bag's AudioData, in place of its AudioInfo.
   */
  static async open(path: string, warn: Warn, pcm?: RawFormat): Promise<Recording> {
    const files: InputFile[] = [];
    const containers: Container[] = [];
    const warnOnce = onceEach(warn);
    const senders: Senders = new Map();
    try {
      for (const part of await partsOf(path)) {
        const file = await InputFile.open(part);
        files.push(file);
        containers.push(await openContainer(file, warnOnce, senders));
      }
      const bag = containers.some(({ topics }) => topics?.length)
        ? await (await import('./bag-audio.js')).BagAudio.open(containers, { path, warn: warnOnce, pcm })
        : undefined;
      return new Recording(path, files, containers, warnOnce, bag);
    } catch (error) {
      await Promise.all(files.map((file) => file.close()));
      throw error;
    }
  }

  /** The paths of its files. */
  get parts(): string[] {
    return this.#files.map(({ path }) => path);
  }

  /** The ROS topics that are read as audio, each with its scope. */
  get bagSources(): readonly BagSource[] {
    return this.#bag?.sources ?? [];
  }

  /** In bytes. */
  get size(): number {
    return this.#files.reduce((sum, { size }) => sum + size, 0);
  }

  get format(): string {
    const formats = [...new Set(this.#containers.map(({ format }) => format))].join(' and ');
    return this.#files.length > 1 ? `${formats}, in ${this.#files.length} files` : formats;
  }

  /** The events in order of time, from `from` up to but not including `to` microseconds after the start. */
  async *events(from = 0, to = Number.POSITIVE_INFINITY): AsyncGenerator<RecordedEvent> {
    const bag = await this.#bag?.read();
    let latest = 0;
    try {
      for await (const batch of this.#batches(this.start + from, this.start + to)) {
        for (const item of batch) {
          latest = item.time;
          if ('frame' in item) yield item;
          else if (bag) yield* bag.take(item);
        }
      }
      if (bag) yield* bag.flush(latest);
    } finally {
      bag?.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#files.map((file) => file.close()));
  }

  async *#batches(first: number, limit: number): AsyncGenerator<Iterable<RecordedEvent | TopicMessage>> {
    const blocks =
      first < limit ? this.#blocks.filter(({ start, end }) => end >= first && start < limit) : [];
    const numbering: Numbering = new Map();
    let waiting: Loaded[] = [];
    for (const [index, block] of blocks.entries()) {
      const { part } = block;
      const entries = await this.#containers[part].load(block);
      const loaded = entries.filter(({ time }) => time >= first && time < limit);
      waiting = waiting.concat(loaded.map((entry) => ({ entry, part }))).sort(byTime);
      // In the files of other tools, the next block may begin before this one ends.
      const next = blocks[index + 1]?.start ?? Number.POSITIVE_INFINITY;
      const ready = waiting.splice(0, waiting.findLastIndex(({ entry }) => entry.time < next) + 1);
      yield this.#decode(ready, numbering);
    }
  }

  *#decode(ready: readonly Loaded[], numbering: Numbering): Iterable<RecordedEvent | TopicMessage> {
    for (let start = 0, end = 0; start < ready.length; start = end) {
      const { part } = ready[start];
      while (ready[end]?.part === part) end++;
      const entries = ready.slice(start, end).map(({ entry }) => entry);
      yield* this.#containers[part].decode(entries, numbering);
    }
  }
}
