import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { RawFormat } from '../audio/capture/raw-pcm.js';
import { InputError } from '../errors.js';
import { fileError } from '../files/file-error.js';
import type { BagAudio, BagSource } from './bag-audio.js';
import type {
  Container,
  Entry,
  Extent,
  Numbering,
  RecordedEvent,
  Senders,
  TopicMessage,
  Warn,
} from './container.js';
import { InputFile } from './input-file.js';
import { MAGIC } from './mcap/layout.js';
import { McapReader } from './mcap/reader.js';
import { TIDE_MAGIC, TideReader } from './tide.js';

const MAX_WARNINGS = 20;

/** What other kinds of ROS bag end in, and how each becomes MCAP. */
const OTHER_BAGS: readonly [RegExp, string][] = [
  [/\.(mcap|db3)\.zstd$/i, 'a ROS 2 bag that was compressed as a whole. Unpack its files with "zstd -d"'],
  [/\.db3$/i, 'a ROS 2 bag in SQLite. Rewrite it with "ros2 bag convert" and the storage_id mcap'],
  [/\.bag$/i, 'a ROS 1 bag. Rewrite it with "mcap convert IN.bag OUT.mcap"'],
];

/** Throws if one of `names`, which are `path` or lie in it, is a bag that has to be converted first. */
function refuseOtherBags(path: string, names: readonly string[]): void {
  const other = OTHER_BAGS.find(([ending]) => names.some((name) => ending.test(name)));
  if (other) throw new InputError(`${path} is ${other[1]}.`);
}

async function namesIn(path: string): Promise<string[] | undefined> {
  try {
    return (await stat(path)).isDirectory() ? await readdir(path) : undefined;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** A file stands for itself, and a folder for the MCAP files in it, with `_2` before `_10`. */
async function partsOf(path: string): Promise<string[]> {
  const names = (await namesIn(path))?.filter((name) => !name.startsWith('.'));
  if (!names) return [path];
  const parts = names.filter((name) => /\.mcap$/i.test(name));
  const packed = names.filter((name) => /\.mcap\.zstd$/i.test(name) && !parts.includes(name.slice(0, -5)));
  refuseOtherBags(path, parts.length > 0 ? packed : names);
  if (parts.length === 0) {
    throw new InputError(`${path} is a folder without MCAP files. Name a file, or the folder of one bag.`);
  }
  return parts.sort(new Intl.Collator('en', { numeric: true }).compare).map((name) => join(path, name));
}

/** Every pass over a file meets the same faults, and a ruined file has thousands. */
function withoutRepeats(warn: Warn): Warn {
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

/** The events of one file, or of several that are read as one. Only the places of the extents are kept in memory. */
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
  readonly #extents: readonly (Extent & { part: number })[];
  readonly #bag: BagAudio | undefined;

  private constructor(path: string, files: InputFile[], containers: Container[], warn: Warn, bag?: BagAudio) {
    this.#bag = bag;
    this.path = path;
    this.warn = warn;
    this.#files = files;
    this.#containers = containers;
    this.#extents = containers
      .flatMap(({ extents }, part) => extents.map((extent) => ({ ...extent, part })))
      .sort((a, b) => a.start - b.start);
    // A chunk of nothing but definitions has the times 0.
    this.start = this.#extents.find(({ end }) => end > 0)?.start ?? 0;
    this.duration = this.#extents.reduce((latest, { end }) => Math.max(latest, end), 0) - this.start;
  }

  /**
   * Opens an MCAP or TIDE file, or all that `partsOf` finds for `path`. Their events are merged by time, so
   * the files may overlap. One that is cut off or damaged gives what it can, and a warning.
   * `pcm` is the format of a bag's AudioData, in place of its AudioInfo.
   */
  static async open(path: string, warn: Warn, pcm?: RawFormat): Promise<Recording> {
    const files: InputFile[] = [];
    const containers: Container[] = [];
    const warnOnce = withoutRepeats(warn);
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
    const extents =
      first < limit ? this.#extents.filter(({ start, end }) => end >= first && start < limit) : [];
    const numbering: Numbering = new Map();
    let waiting: Loaded[] = [];
    for (const [index, extent] of extents.entries()) {
      const { part } = extent;
      const entries = await this.#containers[part].load(extent);
      const loaded = entries.filter(({ time }) => time >= first && time < limit);
      waiting = waiting.concat(loaded.map((entry) => ({ entry, part }))).sort(byTime);
      // In the files of other tools, the next extent may begin before this one ends.
      const next = extents[index + 1]?.start ?? Number.POSITIVE_INFINITY;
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
