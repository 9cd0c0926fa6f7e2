import { chunkToBlock } from '../../src/audio/chunk.js';
import type { AudioBlock } from '../../src/audio/sound.js';
import { InputError } from '../../src/errors.js';
import type { BusEvent } from '../../src/event/event.js';
import { MARKS } from '../../src/event/hearing-scopes.js';
import { SoundChunk } from '../../src/payload/generated/messages.js';
import type { Segmenter } from '../../src/sound/detect/segment.js';
import type { Gap } from '../../src/sound/detect/stream-segmenter.js';
import { AudioSource } from './audio-source.js';
import type { Detection } from './heard.js';

export interface SourceLimits {
  /** Milliseconds without a chunk, beyond twice the length of the last, after which an open sound is closed. */
  idleTimeout: number;
  maxSources: number;
}

export interface AudioSourcesOptions extends SourceLimits {
  segmenter: (rate: number) => Segmenter;
  /** How many events the bus has lost or dropped so far. */
  missing: () => number;
  onGap: (scope: string, gap: Gap) => void;
  onChange: (scope: string, change: 'began' | 'ended' | 'fell silent') => void;
}

/** Milliseconds for which a silent source's background noise is remembered. */
const RETIREMENT_MS = 60_000;

const keyOf = ({ senderId, scope }: BusEvent): string => `${senderId} ${scope}`;
const scopeOf = (key: string): string => key.slice(key.indexOf(' ') + 1);

/** A detector for each stream below an input scope. Each method gives the sounds that it completes. */
export class AudioSources {
  readonly #options: AudioSourcesOptions;
  readonly #sources = new Map<string, AudioSource>();
  #attributed = 0;

  constructor(options: AudioSourcesOptions) {
    this.#options = options;
  }

  get size(): number {
    return this.#sources.size;
  }

  /** Throws if the chunk is unusable, or if its stream is one too many. */
  push(event: BusEvent<Uint8Array>, branch: string): Detection[] {
    const key = keyOf(event);
    const known = this.#sources.get(key);
    if (known) this.#noteLosses(known, event);
    const block = this.#decode(event, known);
    const found = block.samples.length > 0 ? (known ?? this.#admit(event, branch)).push(block, event) : [];
    return MARKS.end in event.userInfos ? [...found, ...this.#end(key)] : found;
  }

  /** Tells all sources that `milliseconds` have passed in which their chunks would have been taken. */
  wait(milliseconds: number): Detection[] {
    return [...this.#sources].flatMap(([key, source]) => {
      source.silence += milliseconds;
      const idleFor = source.silence - this.#options.idleTimeout - (2 * source.chunkDuration) / 1000;
      if (idleFor > RETIREMENT_MS) this.#sources.delete(key);
      if (idleFor < 0 || source.flushed) return [];
      this.#options.onChange(scopeOf(key), 'fell silent');
      return source.flush();
    });
  }

  endAll(): Detection[] {
    return [...this.#sources.keys()].flatMap((key) => this.#end(key));
  }

  /** An informer with several scopes skips numbers too, so the bus must confirm that something is missing. */
  #noteLosses(source: AudioSource, event: BusEvent): void {
    const skipped = source.advanceTo(event);
    if (skipped === 0) return;
    const lost = Math.min(skipped, this.#options.missing() - this.#attributed);
    this.#attributed += lost;
    source.lose(lost);
  }

  #decode(event: BusEvent<Uint8Array>, source: AudioSource | undefined): AudioBlock {
    try {
      return chunkToBlock(SoundChunk.decode(event.data));
    } catch (error) {
      source?.lose(1);
      throw error;
    }
  }

  #admit(event: BusEvent, branch: string): AudioSource {
    const { segmenter, onGap, onChange } = this.#options;
    const { scope } = event;
    if (this.#sources.size >= this.#options.maxSources) this.#makeRoom();
    const source = new AudioSource(event, { branch, segmenter, onGap: (gap) => onGap(scope, gap) });
    this.#sources.set(keyOf(event), source);
    onChange(scope, 'began');
    return source;
  }

  /** Streams that are live keep their place: if they took turns, none would be heard. */
  #makeRoom(): void {
    for (const [key, { flushed }] of this.#sources) if (flushed && this.#sources.delete(key)) return;
    throw new InputError(
      `${this.#sources.size} other streams are live, which is the limit. Raise --max-sources, or start another process for some of them.`,
    );
  }

  #end(key: string): Detection[] {
    const source = this.#sources.get(key);
    if (!source) return [];
    this.#sources.delete(key);
    this.#options.onChange(scopeOf(key), 'ended');
    return source.flush();
  }
}
