import type { Command } from 'commander';
import type { Result } from '../../../components/hearing/results.js';
import { escapeControls } from '../../printable.js';
import { printJson, printLine } from '../output.js';

export function addResultOptions(command: Command): Command {
  return command.option(
    '--json',
    'print one JSON object a sound, instead of time, label, confidence, seconds and source',
  );
}

export function resultPrinter(json: boolean | undefined): (result: Result) => void {
  return ({ id, onset, duration, label, confidence, best, novelty, ranking, source, sourceId }) => {
    const time = new Date(onset / 1000).toISOString();
    if (json) {
      const origin = { source, sourceId, eventId: id.eventId, createTime: onset };
      printJson({ time, label, confidence, duration, best, novelty, ...origin, ranking });
    } else {
      printLine(
        [time, label, confidence.toFixed(2), duration.toFixed(2), source].map(escapeControls).join('\t'),
      );
    }
  };
}
