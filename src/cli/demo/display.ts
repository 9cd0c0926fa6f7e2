// What the demo shows: its steps on stderr, and its results on stdout as a table or as JSON.
import type { WriteStream } from 'node:tty';
import type { Comparison, HeardSound, Outcome, Row } from '../../demo/comparison.js';
import { escapeControls } from '../../printable.js';
import { alignLeft, widthOf } from '../columns.js';
import { printJson, printLine } from '../output.js';

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

type Style = keyof typeof STYLES;

function painter(stream: WriteStream): (style: Style, text: string) => string {
  const colourful = stream.isTTY && stream.hasColors();
  return (style, text) => (colourful ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
}

const paint = painter(process.stdout);
const paintNote = painter(process.stderr);

/** The demo's account of what it is doing. */
export const narrate = {
  line: (text = ''): void => void process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${text}\n`),
  title: (text: string): void => narrate.line(`\n${paintNote('bold', text)}\n`),
  step: (name: string, text: string): void =>
    narrate.line(`  ${paintNote('cyan', name.padEnd(7))}${escapeControls(text)}`),
  detail: (text: string): void => narrate.line(`         ${paintNote('dim', escapeControls(text))}`),
  /** Shown only in a terminal, until the next line replaces it. */
  progress(text: string): void {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K         ${paintNote('dim', text)}`);
  },
};

export interface Results {
  /** A sound that is named as it begins. Its row follows when it has ended. */
  onset(heard: HeardSound): void;
  row(row: Row): void;
  summary(comparison: Comparison): void;
}

const MARKS: Record<Outcome, [Style, string]> = {
  correct: ['green', '✓'],
  wrong: ['red', '✗'],
  extra: ['yellow', '+ extra'],
  missed: ['yellow', '− missed'],
  heard: ['dim', ''],
};

const BAR = 10;
const AZIMUTH_WIDTH = 21;
const NONE = '·';

function confidenceCell(confidence: number | undefined): string {
  if (confidence === undefined) return ' '.repeat(BAR + 5);
  const filled = Math.round(confidence * BAR);
  const percent = `${Math.round(100 * confidence)}%`.padStart(5);
  return paint('cyan', '█'.repeat(filled)) + paint('dim', '░'.repeat(BAR - filled)) + percent;
}

function azimuthCell(heard: number | undefined, truth: number | undefined): string {
  const degrees = (azimuth: number | undefined): string =>
    azimuth === undefined ? NONE : `${Math.round(azimuth)}°`;
  return alignLeft(
    degrees(heard).padStart(5) + (truth === undefined ? '' : ` (truly ${degrees(truth)})`),
    AZIMUTH_WIDTH,
  );
}

function summaryOf({ counts: { correct, wrong, missed, extra, heard } }: Comparison): string {
  const total = correct + wrong + missed + heard;
  const faults = Object.entries({ 'named otherwise': wrong, missed, extra })
    .filter(([, count]) => count > 0)
    .map(([fault, count]) => `${count} ${fault}`);
  const verdict =
    correct + wrong > 0
      ? `${correct} of ${total} sounds named correctly`
      : `${heard} sound${heard === 1 ? '' : 's'} heard`;
  return `${paint('bold', verdict)}${faults.length > 0 ? ` (${faults.join(', ')})` : ''}.`;
}

/** Prints the heading at once. `labels` are all that can appear. */
export function tableResults(labels: readonly string[], withTruth: boolean, withArray: boolean): Results {
  const width = labels.reduce((widest, label) => Math.max(widest, Math.min(widthOf(label), 24)), 8) + 2;
  const cell = (label: string): string => alignLeft(`${escapeControls(label)} `, width);
  const line = (time: string, truth: string, rest: string): string =>
    `${time.padStart(10)}   ${withTruth ? cell(truth) : ''}${rest}`.trimEnd();
  const headings = `${cell('heard')}${withArray ? alignLeft('azimuth', AZIMUTH_WIDTH) : ''}confidence`;
  printLine(paint('dim', line('time', 'truth', headings)));
  return {
    onset: ({ onset, label }) =>
      printLine(paint('dim', line(`${onset.toFixed(2)} s`, '', `${cell(label)}begins…`))),
    row({ verdict, heard, truth }) {
      const time = `${(heard ?? truth)?.onset.toFixed(2)} s`;
      const name = paint('bold', cell(heard?.label ?? NONE));
      const rest = `${name}${withArray ? azimuthCell(heard?.azimuth, truth?.azimuth) : ''}${confidenceCell(heard?.confidence)}  ${paint(...MARKS[verdict])}`;
      printLine(line(time, truth?.label ?? NONE, rest));
    },
    summary: (comparison) => printLine(`\n  ${summaryOf(comparison)}`),
  };
}

export const jsonResults: Results = {
  onset: ({ onset, label, confidence }) => printJson({ type: 'onset', onset, label, confidence }),
  row({ verdict, heard, truth }) {
    const times = { onset: truth?.onset, offset: truth?.offset };
    printJson({
      type: heard ? 'event' : 'missed',
      ...times,
      ...heard,
      truth: truth?.label ?? null,
      trueAzimuth: truth?.azimuth,
      verdict,
    });
  },
  summary({ counts: { correct, wrong, extra, missed, heard } }) {
    printJson({ type: 'summary', events: correct + wrong + extra + heard, correct, wrong, extra, missed });
  },
};
