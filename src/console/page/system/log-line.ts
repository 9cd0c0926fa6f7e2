import { withReason } from '../../../component/reports.js';
import { escapeControls } from '../../../printable.js';
import { clockTime } from '../format.js';

export interface LogLine {
  readonly time: string;
  readonly level: string;
  readonly text: string;
}

const MAX_LENGTH = 2000;
const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes begin with ESC.
const COLOUR_CODE = /\x1b\[[\d;]*[mK]/g;

const printable = (text: string): string =>
  text.slice(0, MAX_LENGTH).replace(COLOUR_CODE, '').split('\t').map(escapeControls).join('\t');

function recordOf(line: string): Record<string, unknown> {
  try {
    return line.startsWith('{') ? JSON.parse(line) : {};
  } catch {
    return {};
  }
}

/** A line of pino's JSON as its time, level and message, and any other line as it is. */
export function readLogLine(line: string): LogLine {
  const { time, level, msg, err, error } = recordOf(line);
  const name = typeof level === 'number' ? LEVELS[level / 10 - 1] : LEVELS.find((known) => known === level);
  if (typeof msg !== 'string' || !name) return { time: '', level: '', text: printable(line) };
  const milliseconds =
    typeof time === 'string' ? Date.parse(time) : typeof time === 'number' ? time : Number.NaN;
  return {
    time: clockTime(1000 * milliseconds),
    level: name,
    text: printable(withReason(msg, err ?? error)),
  };
}
