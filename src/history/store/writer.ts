import type { ComponentContext } from '../../component/types.js';
import { messageOf } from '../../errors.js';
import { Fifo } from '../../fifo.js';
import { keepTrying } from '../../reconnect.js';
import { atMost, delay } from '../../schedule.js';
import { isoTime, type SoundRow } from '../sound-row.js';
import { DatabaseError, faultOf } from '../sql/connection.js';
import type { Database } from '../sql/database.js';
import { deleteBefore, insertClip, insertSounds, lacksClip, trimClips } from './tables.js';

export interface WriterOptions extends Pick<ComponentContext, 'log' | 'warn'> {
  robot: string;
  /** Milliseconds after which a sound is deleted. */
  keep?: number;
  /** The most bytes of audio in the database. */
  clipLimit?: number;
}

/** What may wait in memory while the database is away. */
export const MAX_WAITING = 100_000;
const MAX_WAITING_CLIP_BYTES = 32 * 2 ** 20;
/** A fifth of the second that a kill may cost. */
const INTERVAL_MS = 200;
const RETRY_MS = 1000;
const ROWS_A_WRITE = 1000;
const EXPIRY_INTERVAL_MS = 60_000;
/** How often a database that is given nothing is looked at: a file may be replaced, and a server may leave. */
const LOOK_MS = { sqlite: 0, postgres: 3000 };
/** After this, a statement without an answer is a problem. */
const SILENCE_MS = 5000;
/** Within the two seconds that a component has to stop. */
const LAST_WRITE_MS = 1500;

/** Takes sounds at once, and writes them in batches whenever the database will have them. */
export class Writer {
  dropped = 0;
  readonly #database: Database;
  readonly #options: WriterOptions;
  readonly #rows = new Fifo<SoundRow>();
  readonly #clips = new Fifo<{ eventId: string; audio: Uint8Array }>();
  readonly #stop = new AbortController();
  readonly #running: Promise<void>;
  /** Taken from the queue, and not yet known to be written. */
  #batches: SoundRow[][] = [];
  #clipBytes = 0;
  #added = 0;
  #flushes: { added: number; resolve(): void }[] = [];
  #pause = new AbortController();
  #trimmed = false;
  #nextExpiry = 0;
  #nextLook = 0;
  /** Why the last attempt failed, until one succeeds. */
  #failure: string | undefined;

  constructor(database: Database, options: WriterOptions) {
    this.#database = database;
    this.#options = options;
    this.#running = this.#run();
  }

  /** Why nothing can be written at present. */
  get problem(): string | undefined {
    const { silence, location } = this.#database;
    const part = location.kind === 'sqlite' ? 'disk' : 'server and the network';
    return (
      this.#failure ??
      (silence > SILENCE_MS ? `${location.name} does not answer. Check the ${part}.` : undefined)
    );
  }

  get waiting(): number {
    return this.#batches.reduce((sum, { length }) => sum + length, this.#rows.length);
  }

  add(row: SoundRow): void {
    if (this.waiting < MAX_WAITING) {
      this.#rows.push(row);
      this.#added++;
      return;
    }
    this.dropped++;
    this.#warnOfOverflow('sounds', `${MAX_WAITING} sounds`);
  }

  /** Call it after `add`. */
  addClip(eventId: string, audio: Uint8Array): void {
    if (audio.length > (this.#options.clipLimit ?? 0)) return;
    if (this.#clipBytes + audio.length <= MAX_WAITING_CLIP_BYTES) {
      this.#clips.push({ eventId, audio });
      this.#clipBytes += audio.length;
    } else this.#warnOfOverflow('clips', `${MAX_WAITING_CLIP_BYTES / 2 ** 20} MiB of clips`);
  }

  /** Resolves when all that was added so far is in the database. */
  async flush(): Promise<void> {
    if (this.waiting === 0 && this.#clips.length === 0) return;
    await new Promise<void>((resolve) => {
      this.#flushes.push({ added: this.#added, resolve });
      this.#pause.abort();
    });
  }

  /** Writes what it can in a short time, and throws if sounds are left. */
  async close(): Promise<void> {
    await atMost(LAST_WRITE_MS, this.flush());
    this.#stop.abort();
    this.#pause.abort();
    await Promise.all([this.#database.close(), this.#running]);
    if (this.waiting === 0) return;
    const reason = this.problem ?? 'The database was too slow.';
    throw new DatabaseError('away', `${this.waiting} sound(s) were not stored. ${reason}`);
  }

  #warnOfOverflow(kind: string, limit: string): void {
    const message = `${limit} are waiting for the database, so new ${kind} are dropped.`;
    this.#options.warn(`overflow ${kind}`, message, { code: 'HISTORY_OVERFLOW' });
  }

  async #run(): Promise<void> {
    const { signal } = this.#stop;
    const { log } = this.#options;
    const onFailure = (error: unknown): void => {
      this.#failure = messageOf(error);
      log.warn(
        { code: 'DATABASE_FAILED' },
        `${this.#failure} Meanwhile up to ${MAX_WAITING} sounds wait in memory.`,
      );
    };
    while (!signal.aborted) {
      this.#pause = new AbortController();
      const more = await keepTrying(() => this.#write(), { signal, pause: RETRY_MS, onFailure });
      if (more === undefined) return;
      if (this.#failure) log.info(`${this.#database.location.name} can be written again`);
      this.#failure = undefined;
      if (!more) await delay(INTERVAL_MS, this.#pause.signal);
    }
  }

  /** One round, which tells whether the next should follow at once. */
  async #write(): Promise<boolean> {
    // Deleting comes first, since it may make the room that a full disk lacks; but its failure stops no sound.
    const tidying = this.#tidy();
    await tidying.catch(() => {});
    await (this.waiting > 0 ? this.#writeRows() : this.#look());
    const written = this.#added - this.waiting;
    // A clip needs its sound's row.
    const isBehind = this.#rows.length >= ROWS_A_WRITE;
    const clipsDone = !isBehind && (await this.#writeClips());
    if (clipsDone) {
      for (const { added, resolve } of this.#flushes) if (added <= written) resolve();
      this.#flushes = this.#flushes.filter(({ added }) => added > written);
    }
    return (await tidying) || !clipsDone || this.#flushes.length > 0;
  }

  async #look(): Promise<void> {
    if (performance.now() < this.#nextLook) return;
    await this.#database.query('SELECT 1');
    this.#nextLook = performance.now() + LOOK_MS[this.#database.location.kind];
  }

  async #writeRows(): Promise<void> {
    if (this.#batches.length === 0 && this.#rows.length > 0) {
      const length = Math.min(this.#rows.length, ROWS_A_WRITE);
      this.#batches = [Array.from({ length }, () => this.#rows.shift() as SoundRow)];
    }
    while (this.#batches.length > 0) {
      const [rows, ...later] = this.#batches;
      try {
        await insertSounds(this.#database, rows);
        this.#batches = later;
      } catch (error) {
        if (faultOf(error) !== 'data') throw error;
        // Halving finds the row that is refused, so that it costs no other.
        const half = rows.length >> 1;
        this.#batches = half > 0 ? [rows.slice(0, half), rows.slice(half), ...later] : later;
        if (half > 0) continue;
        this.dropped++;
        this.#warnOfRefusal(error);
      }
    }
  }

  /** Tells whether all are written that waited when it began. It gives way to new sounds after an interval. */
  async #writeClips(): Promise<boolean> {
    if (this.#clips.length === 0) return true;
    const count = this.#clips.length;
    await this.#writeRows();
    const deadline = performance.now() + INTERVAL_MS;
    for (let index = 0; index < count; index++) {
      if (performance.now() > deadline) return false;
      const { eventId, audio } = this.#clips.first as { eventId: string; audio: Uint8Array };
      await this.#writeClip(eventId, audio);
      this.#clips.shift();
      this.#clipBytes -= audio.length;
    }
    return true;
  }

  /** Room is made first, so that the limit holds at every moment. */
  async #writeClip(eventId: string, audio: Uint8Array): Promise<void> {
    const { robot, clipLimit = 0, warn } = this.#options;
    try {
      // One that comes twice must not push others out.
      if (!(await lacksClip(this.#database, eventId))) return;
      if (await trimClips(this.#database, robot, clipLimit - audio.length, 'never'))
        await insertClip(this.#database, eventId, audio);
      else
        warn('corrected', 'Corrected clips fill the space for clips, so no new one is kept. Raise --clips.', {
          code: 'HISTORY_OVERFLOW',
        });
    } catch (error) {
      if (faultOf(error) !== 'data') throw error;
      this.#warnOfRefusal(error);
    }
  }

  #warnOfRefusal(error: unknown): void {
    this.#options.warn('refused', `A row was refused. ${messageOf(error)}`, { code: 'DATABASE_FAILED' });
  }

  /** Tells whether more is to be deleted. */
  async #tidy(): Promise<boolean> {
    const { robot, keep, clipLimit } = this.#options;
    // An earlier run may have had a higher limit.
    if (!this.#trimmed && clipLimit) await trimClips(this.#database, robot, clipLimit, 'last');
    this.#trimmed = true;
    if (keep === undefined || performance.now() < this.#nextExpiry) return false;
    if (await deleteBefore(this.#database, robot, isoTime(Date.now() - keep))) return true;
    this.#nextExpiry = performance.now() + Math.min(keep / 10, EXPIRY_INTERVAL_MS);
    return false;
  }
}
