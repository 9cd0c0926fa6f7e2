// What every command that takes in audio has in common.
import { type Command, InvalidArgumentError } from 'commander';
import { parseChannels } from '../../audio/intake/channel-choice.js';
import type { SignalFault } from '../../audio/intake/faults.js';
import type { IntakeOptions } from '../../audio/intake/intake.js';
import { messageOf } from '../../errors.js';
import { printNote } from '../output.js';

export type IntakeFlags = Pick<IntakeOptions, 'useChannels'>;

export function addChannelOption(command: Command): Command {
  return command.option(
    '--use-channels <list>',
    'the channels to use, counted from 0, such as 0-3,5 (default: all)',
    (text) => {
      try {
        return parseChannels(text);
      } catch (error) {
        throw new InvalidArgumentError(messageOf(error));
      }
    },
  );
}

export function printFault({ message }: SignalFault, file: string): void {
  printNote(`${file}: ${message}`);
}

/** The flags' choice of channels, with the faults of `file` going to stderr. */
export function intakeFrom({ useChannels }: IntakeFlags, file: string): IntakeOptions {
  return { useChannels, onFault: (fault) => printFault(fault, file) };
}

/** For a data set, in which hundreds of clips may have one fault: names the first few files of each kind. */
export function faultPrinter(most = 3): (fault: SignalFault, file: string) => void {
  const files = new Map<string, Set<string>>();
  return (fault, file) => {
    const known = files.get(fault.kind) ?? new Set();
    if (known.has(file) || known.size > most) return;
    files.set(fault.kind, known.add(file));
    if (known.size <= most) printFault(fault, file);
    else printNote(`Further files have the fault "${fault.kind}". "rsb doctor FILE..." checks each.`);
  };
}
