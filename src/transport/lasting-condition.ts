const TICK_MS = 100;
const TICKS_A_SECOND = 10;

/**
 * Tells a condition that lasts, such as a full queue, from one that passes. It may come and go: time in
 * which it holds adds up to a second, and time in which it does not takes half as much off again.
 */
export class LastingCondition {
  readonly #holds: () => boolean;
  readonly #onChange: (lasting: boolean) => void;
  #timer: ReturnType<typeof setInterval> | undefined;
  #ticks = 0;
  #lasting = false;

  constructor(holds: () => boolean, onChange: (lasting: boolean) => void) {
    this.#holds = holds;
    this.#onChange = onChange;
  }

  /** The condition may have begun. It is looked at from now on, until it has passed. */
  watch(): void {
    if (this.#timer !== undefined) return;
    this.#timer = setInterval(() => this.#tick(), TICK_MS);
    this.#timer.unref?.();
  }

  /** The condition is known to have lasted. */
  declare(): void {
    this.watch();
    this.#ticks = TICKS_A_SECOND;
    this.#enter(true);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#ticks = 0;
    this.#enter(false);
  }

  #tick(): void {
    this.#ticks += this.#holds() ? 1 : -0.5;
    if (this.#ticks >= TICKS_A_SECOND) this.declare();
    else if (this.#ticks <= 0) this.stop();
  }

  #enter(lasting: boolean): void {
    if (lasting === this.#lasting) return;
    this.#lasting = lasting;
    this.#onChange(lasting);
  }
}
