import { type DestinationStream, type Logger, pino, stdSerializers } from 'pino';
import { escapeControls } from '../printable.js';
import { type LogLevel, withReason } from './reports.js';

const REPEAT_INTERVAL_MS = 10_000;
const MAX_TOPICS = 64;

/** A person at a terminal gets the message, and the reason in its `err` or `error`; files and pipes get pino's JSON. */
export const forTerminal: DestinationStream = {
  write(line) {
    const { time, level, name, msg = '', err, error = err } = JSON.parse(line);
    const text = withReason(String(msg), error);
    const clock = new Date(time).toTimeString().slice(0, 8);
    const severity = level > pino.levels.values.info ? ` ${pino.levels.labels[level]}` : '';
    process.stderr.write(`${clock} ${name}${severity}: ${escapeControls(text)}\n`);
  },
};

export const pinoLevel = (level: LogLevel): string => (level === 'off' ? 'silent' : level);

export function createLog(
  name: string,
  level: LogLevel,
  destination: DestinationStream = process.stderr.isTTY ? forTerminal : process.stderr,
): Logger {
  return pino(
    { name, level: pinoLevel(level), serializers: { err: stdSerializers.err, error: stdSerializers.err } },
    destination,
  );
}

/** Logs faults that may come with every event: of each topic the first, and then a count every ten seconds. */
export class Warnings {
  readonly #log: Logger;
  /** For each topic that was logged lately: how many have come since, and the last of them. */
  readonly #held = new Map<string, { count: number; message: string; details: object }>();

  constructor(log: Logger) {
    this.#log = log;
  }

  add(topic: string, message: string, details: object = {}): void {
    // While there are too many topics, new ones count as one.
    const key = this.#held.has(topic) || this.#held.size < MAX_TOPICS ? topic : '';
    const held = this.#held.get(key);
    this.#held.set(key, { count: held ? held.count + 1 : 0, message, details });
    if (held) return;
    this.#log.warn(details, message);
    const timer = setInterval(() => {
      if (this.#release(key)) return;
      clearInterval(timer);
      this.#held.delete(key);
    }, REPEAT_INTERVAL_MS).unref();
  }

  /** Logs what is still held back. */
  flush(): void {
    for (const key of this.#held.keys()) this.#release(key);
  }

  #release(key: string): boolean {
    const held = this.#held.get(key);
    if (!held?.count) return false;
    const { count, message, details } = held;
    this.#log.warn({ ...details, count }, count > 1 ? `${message} (the last of ${count} like it)` : message);
    held.count = 0;
    return true;
  }
}
