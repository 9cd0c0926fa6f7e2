export type State = 'unknown' | 'starting' | 'running' | 'external' | 'unresponsive' | 'stopped';

export interface Status {
  name: string;
  state: State;
  /** For people; the wording may change. */
  detail: string;
  /** Whether it needs attention: it crashed, fails its check or cannot be reached. */
  failed: boolean;
  pid?: number;
  /** How often it was restarted unasked. */
  restarts: number;
  /** After it ended by itself: its status, the name of the signal that killed it, or 'lost'. */
  exit?: string;
  /** Whether it waits for somebody to confirm a restart. */
  asking: boolean;
  /** Whether it is stopped, and the launcher is about to start it again. */
  restarting?: boolean;
  /** Whether `detail` is what its own health says. */
  unwell?: boolean;
}

export function describeExit(exit: string): string {
  if (exit === '0') return 'finished';
  if (exit === 'lost') return 'ended unobserved';
  return exit.startsWith('SIG') ? `killed by ${exit}` : `exited with status ${exit}`;
}

export type Condition = Pick<Status, 'state'> & Partial<Status>;

export function statusOf(name: string, restarts: number, { state, ...rest }: Condition): Status {
  return { name, state, detail: '', failed: false, asking: false, restarts, ...rest };
}

export const sameStatus = (one: Status, other: Status): boolean =>
  (['state', 'detail', 'failed', 'pid'] as const).every((key) => one[key] === other[key]);
