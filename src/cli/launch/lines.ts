import { asShown } from '../../launch/output.js';
import type { Status } from '../../launch/status.js';
import type { Supervisor } from '../../launch/supervisor.js';
import { escapeControls } from '../../printable.js';
import { alignLeft, widest } from '../columns.js';
import { printJson, printLine, printNote } from '../output.js';

/** How `rsb launch` shows what happens. */
export interface View {
  state(status: Status): void;
  note(message: string): void;
  /** From here on there is a supervisor to look at. */
  attach?(supervisor: Supervisor): void;
  close?(): void;
}

/** A line of a component's output without its colours, and with nothing that could steer a terminal. */
export const plainText = (line: string): string => escapeControls(asShown(line).replaceAll('\t', '  '));

export function printOutput(json: boolean, name: string, output: string): void {
  if (json) printJson({ name, output });
  else printLine(`${escapeControls(name)} | ${plainText(output)}`);
}

/** One line for each change of state. */
export function lineView(json: boolean, names: readonly string[]): View {
  const width = widest(names);
  const shown = new Map<string, string>();
  return {
    note: printNote,
    state({ name, state, detail, failed, pid, restarts }) {
      if (json)
        return printJson({ name, state, detail, failed, pid, restarts, time: new Date().toISOString() });
      const text = `${alignLeft(name, width)}  ${state}${detail && `: ${detail}`}`;
      if (shown.get(name) !== text)
        printLine(`${new Date().toTimeString().slice(0, 8)}  ${escapeControls(text)}`);
      shown.set(name, text);
    },
  };
}
