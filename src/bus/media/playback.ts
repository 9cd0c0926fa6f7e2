import { InputError } from '../../errors.js';
import { MediaClock, SYSTEM_TIMER, type Timer } from './media-clock.js';
import type { Cue, MediaItem, MediaSource } from './source.js';
import { Timeline } from './timeline.js';

export type MediaState = 'stopped' | 'paused' | 'playing';

/** A new state, or the end of the media, which comes just before `stopped`. */
export type MediaChange = MediaState | 'end';

export const RATE_RANGE = { min: 0.001, max: 1_000_000 };

export interface PlaybackOptions<Item> {
  /** Called when an item is due. Playback waits for the result, and then catches up. */
  deliver(item: Item, cue: Cue): unknown;
  rate?: number;
  loop?: boolean;
  timer?: Timer;
}

/** Delivers the items of a source on time. It begins stopped. Positions are milliseconds. */
export class Playback<Item extends MediaItem = MediaItem> {
  readonly #options: PlaybackOptions<Item>;
  readonly #timer: Timer;
  readonly #clock: MediaClock;
  readonly #timeline: Timeline;
  readonly #watchers: ((change: MediaChange) => void)[] = [];
  readonly #waiting: { resolve(): void; reject(error: unknown): void }[] = [];
  #source: MediaSource<Item>;
  #state: MediaState = 'stopped';
  /** The position of the next item. The reported position never passes it. */
  #next = 0;
  /** Identifies the read in progress. A read that finds another here gives up. */
  #read: symbol | undefined;
  #alarm = new AbortController();
  #closed = false;

  constructor(source: MediaSource<Item>, options: PlaybackOptions<Item>) {
    this.#source = source;
    this.#options = options;
    this.#timer = options.timer ?? SYSTEM_TIMER;
    this.#clock = new MediaClock(this.#timer);
    this.#timeline = new Timeline(this.#timer);
    this.rate = options.rate ?? 1;
  }

  get state(): MediaState {
    return this.#state;
  }

  get closed(): boolean {
    return this.#closed;
  }

  get length(): number {
    return this.#source.length;
  }

  get position(): number {
    return Math.max(0, Math.min(this.#clock.position, this.#next, this.length));
  }

  get rate(): number {
    return this.#clock.rate;
  }

  set rate(rate: number) {
    const { min, max } = RATE_RANGE;
    if (!(rate >= min && rate <= max)) {
      throw new InputError(`The rate is ${rate}. Give a number from ${min} to ${max}; 2 is double speed.`);
    }
    this.#clock.changeRate(rate, this.position);
    this.#wake();
  }

  play(): void {
    if (this.#closed || this.#state === 'playing') return;
    this.#timeline.resume();
    this.#enter('playing');
    if (!this.#read) void this.#readFrom(this.position);
  }

  pause(): void {
    this.#clock.holdAt(this.position);
    this.#enter('paused');
  }

  /** Goes back to the start. */
  stop(): void {
    this.#moveTo(0);
    this.#enter('stopped');
  }

  /** Moves to the nearest position within the media. Stopped media becomes paused there. */
  seek(position: number): void {
    this.#moveTo(Math.max(0, Math.min(position, this.length)));
    if (this.#state === 'playing') void this.#readFrom(this.position);
    else this.#enter('paused');
  }

  /** Stops and changes the source. */
  load(source: MediaSource<Item>): void {
    this.#source = source;
    this.stop();
  }

  watch(watcher: (change: MediaChange) => void): void {
    this.#watchers.push(watcher);
  }

  /** Resolves when the media next ends, or on `close`. Rejects if reading or delivering fails. */
  finished(): Promise<void> {
    if (this.#closed) return Promise.resolve();
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  /** Stops for good. */
  close(): void {
    this.stop();
    this.#closed = true;
    for (const { resolve } of this.#waiting.splice(0)) resolve();
  }

  #moveTo(position: number): void {
    this.#read = undefined;
    this.#next = position;
    this.#clock.holdAt(position);
    this.#timeline.jump();
    this.#wake();
  }

  #enter(state: MediaState): void {
    if (this.#closed || state === this.#state) return;
    this.#state = state;
    this.#wake();
    for (const watcher of this.#watchers) watcher(state);
  }

  #wake(): void {
    this.#alarm.abort();
    this.#alarm = new AbortController();
  }

  async #readFrom(position: number): Promise<void> {
    const read = Symbol();
    this.#read = read;
    try {
      await this.#playLaps(position, read);
      if (this.#read !== read) return;
      for (const watcher of this.#watchers) watcher('end');
      this.stop();
      for (const { resolve } of this.#waiting.splice(0)) resolve();
    } catch (error) {
      if (this.#read !== read) return;
      this.stop();
      for (const { reject } of this.#waiting.splice(0)) reject(error);
    }
  }

  async #playLaps(position: number, read: symbol): Promise<void> {
    for (let start = position; ; start = 0) {
      let empty = start === 0;
      for await (const item of this.#source.read(start)) {
        while (this.#mustWait(item.position, read)) await this.#sleep();
        if (this.#read !== read) return;
        empty = false;
        this.#next = item.position + (item.duration ?? 0);
        await this.#options.deliver(item, this.#timeline.cue(item));
      }
      if (empty) return;
      while (this.#mustWait(this.length, read)) await this.#sleep();
      if (this.#read !== read || !this.#options.loop || this.length === 0) return;
      this.#next = 0;
      this.#clock.rewind(this.length);
      this.#timeline.lap(this.length);
    }
  }

  /** The clock starts only here, with an item in hand, so that slow loading bunches nothing. */
  #mustWait(position: number, read: symbol): boolean {
    if (this.#read !== read) return false;
    this.#next = position;
    if (this.#state !== 'playing') return true;
    this.#clock.run();
    return this.#clock.timeUntil(position) > 0;
  }

  #sleep(): Promise<unknown> {
    const { signal } = this.#alarm;
    if (this.#state === 'playing') return this.#timer.sleep(this.#clock.timeUntil(this.#next), signal);
    return new Promise((resolve) => signal.addEventListener('abort', resolve));
  }
}
