import type { PlannedComponent } from './plan.js';

const FIRST_WAIT_MS = 250;
const MAX_WAIT_MS = 30_000;
/** A run this long starts the back-off afresh. */
const STEADY_MS = 10_000;

/** Decides whether and when a component that has ended is started again. */
export class Restarts {
  count = 0;
  readonly #policy: PlannedComponent['restart'];
  readonly #restart: () => void;
  #timer: NodeJS.Timeout | undefined;
  #wait = 0;

  constructor({ restart, quit }: Pick<PlannedComponent, 'restart' | 'quit'>, start: () => void) {
    this.#policy = quit ? 'never' : restart;
    this.#restart = () => {
      this.count++;
      start();
    };
  }

  /** True from the end of a run until the next has been launched. */
  get pending(): boolean {
    return this.#timer !== undefined;
  }

  /** Acts on the end of a run that worked for `age` milliseconds, and says what follows, if anything. */
  after(failed: boolean, age: number): { outlook?: string; asking: boolean; restarting?: true } {
    if (this.#policy === 'ask') return { outlook: 'start it again?', asking: true };
    if (this.#policy === 'never' || (this.#policy === 'on-failure' && !failed)) return { asking: false };
    if (age > STEADY_MS) this.forgive();
    this.#wait = Math.min(Math.max(2 * this.#wait, FIRST_WAIT_MS), MAX_WAIT_MS);
    this.#timer = setTimeout(this.#restart, this.#wait);
    return { outlook: `restarting in ${this.#wait / 1000} s`, asking: false, restarting: true };
  }

  forgive(): void {
    this.#wait = 0;
  }

  cancel(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
