import { messageWithPlace } from '../files/place.js';
import { escapeControls } from '../printable.js';

/** Writes one line of results to stdout. */
export function printLine(line: string): void {
  process.stdout.write(`${line}\n`);
}

/** Writes one object a line, with 64-bit integers as decimal strings so that they stay exact. */
export function printJson(value: object): void {
  printLine(JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item)));
}

/** Writes a message for the user to stderr. */
export function printNote(message: string): void {
  process.stderr.write(`rsb: ${message.split('\n').map(escapeControls).join('\n')}\n`);
}

/** Prints an error and makes the exit status 1. The stack is shown only when `DEBUG` names `rsb`. */
export function reportFailure(error: unknown): void {
  const wantsStack = error instanceof Error && /\brsb\b/.test(process.env.DEBUG ?? '');
  printNote(wantsStack ? String(error.stack) : messageWithPlace(error));
  process.exitCode = 1;
}
