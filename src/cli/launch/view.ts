import type { Status } from '../../launch/status.js';
import type { Supervisor } from '../../launch/supervisor.js';

/** How `rsb launch` shows what happens. */
export interface View {
  state(status: Status): void;
  note(message: string): void;
  /** From here on there is a supervisor to look at. */
  attach?(supervisor: Supervisor): void;
  close?(): void;
}
