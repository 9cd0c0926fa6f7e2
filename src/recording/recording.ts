import { InputError } from '../errors.js';
import type { Block, Container, Entry, Numbering, RecordedEvent, Warn } from './container.js';
import { InputFile } from './input-file.js';
import { MAGIC, readLayout } from './mcap/layout.js';
import { McapReader } from './mcap/reader.js';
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

async function openContainer(file: InputFile, warn: Warn): Promise<Container> {
  const beginsLike = (magic: Buffer): boolean =>
    file.peek(0, magic.length).equals(magic.subarray(0, file.size));
  if (beginsLike(MAGIC)) return new McapReader(file, await readLayout(file), warn);
  if (beginsLike(TIDE_MAGIC)) return new TideReader(file, warn);
  throw new InputError(
    `${file.path} is not a recording. Give an MCAP file, as "rsb record" writes, or a .tide file of rsbag. ` +
      'To publish an audio file, use "rsb run player".',
  );
}

const byTime = (a: Entry, b: Entry): number =>
  a.exactTime < b.exactTime ? -1 : a.exactTime > b.exactTime ? 1 : 0;

/** A file of events. Only the places of its blocks are kept in memory. */
export class Recording {
  /** When the first event was recorded, in microseconds since the Unix epoch; 0 if there is none. */
  readonly start: number;
  /** Microseconds from the first event to the last. */
  readonly duration: number;
  /** Gives each warning about this file once. */
  readonly warn: Warn;
  readonly #file: InputFile;
  readonly #container: Container;
  readonly #blocks: readonly Block[];

  private constructor(file: InputFile, container: Container, warn: Warn) {
    this.warn = warn;
    this.#file = file;
    this.#container = container;
    this.#blocks = container.blocks.toSorted((a, b) => a.start - b.start);
    // A chunk of nothing but definitions has the times 0.
    this.start = this.#blocks.find(({ end }) => end > 0)?.start ?? 0;
    this.duration = this.#blocks.reduce((latest, { end }) => Math.max(latest, end), 0) - this.start;
  }

  /** Opens an MCAP or TIDE file. One that is cut off or damaged gives what it can, and a warning. */
  static async open(path: string, warn: Warn): Promise<Recording> {
    const file = await InputFile.open(path);
    try {
      const warnOnce = onceEach(warn);
      return new Recording(file, await openContainer(file, warnOnce), warnOnce);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  get path(): string {
    return this.#file.path;
  }

  /** In bytes. */
  get size(): number {
    return this.#file.size;
  }

  get format(): string {
    return this.#container.format;
  }

  /** The events in order of time, from `from` up to but not including `to` microseconds after the start. */
  async *events(from = 0, to = Number.POSITIVE_INFINITY): AsyncGenerator<RecordedEvent> {
    const [first, limit] = [this.start + from, this.start + to];
    const blocks =
      first < limit ? this.#blocks.filter(({ start, end }) => end >= first && start < limit) : [];
    const numbering: Numbering = new Map();
    let waiting: Entry[] = [];
    for (const [index, block] of blocks.entries()) {
      const loaded = (await this.#container.load(block)).filter(({ time }) => time >= first && time < limit);
      waiting = waiting.concat(loaded).sort(byTime);
      // In the files of other tools, the next block may begin before this one ends.
      const next = blocks[index + 1]?.start ?? Number.POSITIVE_INFINITY;
      const ready = waiting.splice(0, waiting.findLastIndex(({ time }) => time < next) + 1);
      for (const event of this.#container.decode(ready, numbering)) yield event;
    }
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
