import { type DestinationStream, type Logger, pino } from 'pino';
import { escapeControls } from '../../src/event/printable.js';

export const LOG_LEVELS = ['off', 'error', 'warn', 'info', 'debug', 'trace'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

const REPEAT_INTERVAL_MS = 10_000;
const MAX_TOPICS = 64;

/** A person at a terminal gets the message; files and pipes get pino's JSON. */
const forTerminal: DestinationStream = {
  write(line) {
    const { time, level, name, msg } = JSON.parse(line);
    const clock = new Date(time).toTimeString().slice(0, 8);
    const severity = level > pino.levels.values.info ? ` ${pino.levels.labels[level]}` : '';
    process.stderr.write(`${clock} ${name}${severity}: ${escapeControls(msg)}\n`);
  },
};

export function createLog(name: string, level: LogLevel): Logger {
  return pino(
    { name, level: level === 'off' ? 'silent' : level },
    process.stderr.isTTY ? forTerminal : process.stderr,
  );
}

/** Logs faults that may come with every event: of each topic one in ten seconds, with a count of the rest. */
export class Warnings {
  readonly #log: Logger;
  readonly #topics = new Map<string, { next: number; suppressed: number }>();

  constructor(log: Logger) {
    this.#log = log;
  }

  add(topic: string, message: string, details: object = {}): void {
    const time = performance.now();
    const key = this.#keyFor(topic, time);
    const earlier = this.#topics.get(key);
    if (earlier && time < earlier.next) {
      earlier.suppressed++;
      return;
    }
    this.#topics.set(key, { next: time + REPEAT_INTERVAL_MS, suppressed: 0 });
    const more = earlier?.suppressed ? ` (${earlier.suppressed} more like this were not logged)` : '';
    this.#log.warn(details, message + more);
  }

  /** While there are too many topics, new ones count as one. */
  #keyFor(topic: string, time: number): string {
    if (this.#topics.has(topic) || this.#topics.size < MAX_TOPICS) return topic;
    for (const [key, { next }] of this.#topics) if (next <= time) this.#topics.delete(key);
    return this.#topics.size < MAX_TOPICS ? topic : '';
  }
}
