import { setMaxListeners } from 'node:events';
import type { ComponentContext } from '../component/types.js';
import { messageOf } from '../errors.js';
import { atMost } from '../schedule.js';
import type { Action } from './actions.js';
import type { Firing } from './judge.js';

/** Of one action at a time. This bounds the sockets and processes that a dead receiver can cost. */
const MAX_RUNNING = 100;
/** A component has 2 s to stop. */
const FINISH_MS = 1500;

/** Performs each action by itself, so that none waits for another, and remembers those whose last run failed. */
export class Runner {
  /** Actions that have failed for good, since the start. */
  failed = 0;
  readonly #component: ComponentContext;
  readonly #running = new Map<Promise<unknown>, Action>();
  readonly #problems = new WeakMap<Action, string>();
  readonly #abandon = new AbortController();

  constructor(component: ComponentContext) {
    this.#component = component;
    setMaxListeners(0, this.#abandon.signal);
  }

  problemsOf(actions: readonly Action[]): string[] {
    return actions.flatMap((action) => this.#problems.get(action) ?? []);
  }

  /** Resolves when all the actions have ended, and never rejects. `hide` takes secrets out of a reason. */
  async act(firing: Firing, hide: (text: string) => string): Promise<void> {
    const start = (action: Action): Promise<unknown> => {
      const running = this.#perform(action, firing, hide).finally(() => this.#running.delete(running));
      this.#running.set(running, action);
      return running;
    };
    await Promise.all(firing.rule.actions.map(start));
  }

  async stop(): Promise<void> {
    await atMost(FINISH_MS, Promise.all(this.#running.keys()));
    this.#abandon.abort();
    await Promise.all(this.#running.keys());
  }

  async #perform(
    action: Action,
    { rule, alert, causes }: Firing,
    hide: (text: string) => string,
  ): Promise<void> {
    const { signal } = this.#abandon;
    const note = (reason: string, next = ''): string => {
      const problem = `In the rule "${rule.name}", ${action.name} failed: ${hide(reason).slice(0, 300).replace(/\.$/, '')}.${next}`;
      this.#problems.set(action, problem);
      return problem;
    };
    try {
      if ([...this.#running.values()].filter((other) => other === action).length >= MAX_RUNNING)
        throw new Error(`${MAX_RUNNING} earlier runs have not ended`);
      const onRetry = (reason: string): void => void note(reason, ' It is being tried again.');
      await action.perform({ alert, causes, bus: await this.#component.bus(), signal, onRetry });
      this.#problems.delete(action);
    } catch (error) {
      this.failed++;
      const problem = note(signal.aborted ? 'it had not ended when the component stopped' : messageOf(error));
      this.#component.warn(`${rule.name} ${action.name}`, problem, { code: 'ACTION_FAILED' });
    }
  }
}
