// What components and the bus tools have in common when they log. It loads no logger.
import type { BusOptions } from '../bus/bus.js';
import type { RsbError } from '../errors.js';
import type { OptionSpec } from './options.js';

/** Each includes those before it. */
export const LOG_LEVELS = ['off', 'error', 'warn', 'info', 'debug', 'trace'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

export const LOG_LEVEL_OPTION: OptionSpec = {
  type: 'string',
  value: 'level',
  help: 'how much to log on stderr',
  choices: LOG_LEVELS,
  default: 'info',
};

/** pino puts an error beside the message, or makes it the message if there is no other. */
export function withReason(message: string, error: unknown): string {
  const reason = (error as { message?: unknown } | undefined)?.message ?? error;
  return typeof reason === 'string' && !message.includes(reason) ? `${message}: ${reason}` : message;
}

interface Reporter {
  /** Something that the bus survives. It may recur with every event. */
  fault(error: RsbError): void;
  /** The connection is lost. */
  loss(error: RsbError): void;
  news(message: string): void;
}

/** Makes a bus tell `reporter` what befalls it. */
export function busReports({
  fault,
  loss,
  news,
}: Reporter): Required<Pick<BusOptions, 'onError' | 'onStatus'>> {
  return {
    onError: fault,
    onStatus: ({ connected, url, error }) =>
      error ? loss(error) : news(connected ? `connected to ${url} again` : `the server of ${url} has left`),
  };
}
