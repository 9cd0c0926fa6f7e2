// What `rsb hear` shows: a line for each sound, and in a terminal a level meter below them.
import { hostname } from 'node:os';
import type { DestinationStream } from 'pino';
import { chunkToBlock } from '../../audio/chunk.js';
import type { Bus } from '../../bus/bus.js';
import { isLive } from '../../component/health/roster.js';
import { HEALTH_SCOPE } from '../../component/health/watch.js';
import { forTerminal } from '../../component/log.js';
import { SCOPES } from '../../hearing/scopes.js';
import { Health, SoundChunk, SoundEvent } from '../../payload/generated/messages.js';
import { escapeControls } from '../../printable.js';
import { dot } from '../../sound/dsp/statistics.js';
import { decibelsOf } from '../../sound/dsp/strokes.js';
import { UNKNOWN } from '../../sound/name/classification.js';
import { cutToWidth } from '../columns.js';
import { printJson, printLine, printNote } from '../output.js';

/** The part of the recognizer's JSON that is read here. */
interface Sound {
  label: string;
  confidence: number;
  createTime: number;
  duration: number;
  level: number;
  count: number;
  source: string;
}

const REDRAW_MS = 100;
const METER_CELLS = 24;
/** dB below full scale at the meter's left end. */
const METER_RANGE = 72;
const SILENT_MS = 2000;

export class Display {
  readonly #json: boolean;
  /** Then times are shown from its beginning, and not by the clock. */
  readonly #isRecording: boolean;
  /** The scope of the audio. */
  readonly #scope: string;
  /** The capture time of the first audio, from which onsets are counted. */
  #epoch: number | undefined;
  /** The loudest chunk since the meter was drawn, and when the last one came. */
  #level: number | undefined;
  #heardAt = 0;
  /** The names of the sounds that have begun and not ended, by the id of their early event. */
  readonly #lasting = new Map<string, string>();
  /** The names of its components that cannot hear. */
  readonly #deaf = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(scope: string, { json = false, file }: { json?: boolean; file?: string }) {
    this.#isRecording = file !== undefined;
    this.#scope = scope;
    this.#json = json;
  }

  /** Deafness is told once, by `#noteHealth`, and not by each component that it befalls. */
  readonly log: DestinationStream = {
    write: (line) => {
      const { name, code } = JSON.parse(line);
      const meansDeaf =
        code === 'CAPTURE_FAILED' || (code === 'UNWELL' && /^(microphone|recognizer)/.test(name));
      if (!meansDeaf) this.#above(() => (process.stderr.isTTY ? forTerminal : process.stderr).write(line));
    },
  };

  readonly note = (message: string): void => this.#above(() => printNote(message));

  /** Takes the recognizer's line of JSON. Sounds without a name are left to the console. */
  readonly sound = (line: string): void => {
    const sound: Sound = JSON.parse(line);
    const { label, confidence, createTime, duration, level, count, source } = sound;
    if (label === UNKNOWN) return;
    const [onset, offset] = [0, duration].map(
      (later) => Math.round((createTime - (this.#epoch ?? createTime)) / 1000 + 1000 * later) / 1000,
    );
    const cells = [
      this.#isRecording
        ? `${onset.toFixed(1)} s`.padStart(8)
        : new Date(createTime / 1000).toTimeString().slice(0, 8),
      escapeControls(label).padEnd(16),
      confidence.toFixed(2),
      `${duration.toFixed(1)} s`.padStart(7),
      `${level.toFixed(0)} dB`.padStart(6),
      count > 1 ? `${count} strokes` : '',
      source.slice(this.#scope.length, -1),
    ];
    this.#above(() =>
      this.#json ? printJson({ onset, offset, ...sound }) : printLine(cells.filter(Boolean).join('  ')),
    );
  };

  async watch(bus: Bus): Promise<void> {
    await bus.listen(HEALTH_SCOPE, ({ data }) => this.#noteHealth(data), { type: Health });
    const isShown = process.stderr.isTTY;
    const audio = await bus.listen(
      this.#scope,
      ({ createTime, data }) => {
        this.#epoch ??= createTime;
        if (!isShown) return void audio.close();
        const { samples } = chunkToBlock(data);
        this.#level = Math.max(
          this.#level ?? -Infinity,
          decibelsOf(dot(samples, samples) / (samples.length || 1)),
        );
        this.#heardAt = performance.now();
      },
      { type: SoundChunk },
    );
    if (!isShown) return;
    await bus.listen(
      SCOPES.onsets,
      ({ data, eventId }) => data.source.startsWith(this.#scope) && this.#lasting.set(eventId, data.name),
      { type: SoundEvent },
    );
    await bus.listen(SCOPES.soundEvents, ({ causes }) => {
      for (const { eventId } of causes) this.#lasting.delete(eventId);
    });
    this.#heardAt = performance.now();
    this.#timer = setInterval(() => this.#draw(), REDRAW_MS);
  }

  close(): void {
    this.#above(() => clearInterval(this.#timer));
    this.#timer = undefined;
  }

  /** The first to be unwell knows the cause: the recognizer only misses the microphone's audio. */
  #noteHealth(health: Health): void {
    const { name, ok, problem, hearing, host, pid } = health;
    if (!hearing || !isLive(health) || host !== hostname() || pid !== process.pid) return;
    if (!ok) {
      if (this.#deaf.size === 0) this.note(`Deaf until this is mended: ${problem}`);
      this.#deaf.add(name);
    } else if (this.#deaf.delete(name) && this.#deaf.size === 0) this.note('Hearing again.');
  }

  #draw(): void {
    const level = this.#level;
    this.#level = undefined;
    if (level === undefined && performance.now() - this.#heardAt < SILENT_MS) return;
    const filled = Math.round(METER_CELLS * Math.min(1, Math.max(0, 1 + (level ?? -Infinity) / METER_RANGE)));
    const reading = level === undefined ? 'no audio' : `${level.toFixed(0).padStart(4)} dB`;
    const line = `[${'#'.repeat(filled).padEnd(METER_CELLS, '-')}] ${reading}  ${[...this.#lasting.values()].join(', ')}`;
    process.stderr.write(`\r${cutToWidth(escapeControls(line), (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  #above(print: () => unknown): void {
    if (this.#timer) process.stderr.write('\r\x1b[K');
    print();
  }
}
