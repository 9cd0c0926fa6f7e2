import type { Command } from 'commander';
import { escapeControls } from '../../../printable.js';
import { type ScopeSummary, type Summary, summarize } from '../../../recording/summary.js';
import { addExamples } from '../../arguments.js';
import { printJson, printLine } from '../../output.js';
import { addRecordingArgument, withRecording } from '../../recording-options.js';
import { printRows } from '../../tools/screen.js';

const HEADINGS = ['scope', 'wire schema', 'events', 'per s', 'bytes', 'first (s)', 'last (s)', 'audio (s)'];

const count = (value: number): string => value.toLocaleString('en-US');

function row({ scope, wireSchema, events, bytes, first, last, audio }: ScopeSummary): string[] {
  const rate = last > first ? ((events - 1) / (last - first)).toFixed(1) : '';
  return [
    scope,
    wireSchema,
    count(events),
    rate,
    count(bytes),
    first.toFixed(3),
    last.toFixed(3),
    audio?.toFixed(3) ?? '',
  ];
}

function print({ format, bytes, start, duration, events, sounds, scopes }: Summary): void {
  printLine(`${format}; ${count(bytes)} bytes`);
  printLine(
    start === null ? 'No events' : `${count(events)} event(s) in ${duration.toFixed(3)} s from ${start}\n`,
  );
  if (scopes.length === 0) return;
  printRows([HEADINGS, ...scopes.map(row)], [2, 3, 4, 5, 6, 7]);
  if (sounds > 0) printLine(`\n${count(sounds)} named sound(s)`);
  for (const { scope, topic, type } of scopes)
    if (topic) printLine(escapeControls(`${scope} is the topic ${topic} (${type})`));
}

export function define(command: Command): void {
  addRecordingArgument(command)
    .option('--json', 'print one JSON object')
    .action((file: string, { json, pcm }: { json?: boolean; pcm?: string }) =>
      withRecording(file, { pcm }, async (recording) => {
        const summary = await summarize(recording);
        if (json) printJson({ file, ...summary });
        else print(summary);
      }),
    );
  addExamples(command, [
    'rsb recording info kitchen.mcap',
    'rsb recording info rosbag2_kitchen/',
    'rsb recording info old.tide --json',
  ]);
}
