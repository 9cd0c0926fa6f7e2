import type { SignalFault } from '../../audio/intake/faults.js';

/** Something that the user should know, with its remedy. */
export interface Finding {
  /** A problem keeps the robot from hearing well. A hint may be intended. */
  severity: 'problem' | 'hint';
  kind: string;
  message: string;
}

export const problem = (kind: string, message: string): Finding => ({ severity: 'problem', kind, message });

export const hint = (kind: string, message: string): Finding => ({ severity: 'hint', kind, message });

export const findingOf = (fault: SignalFault): Finding => ({ severity: 'problem', ...fault });
