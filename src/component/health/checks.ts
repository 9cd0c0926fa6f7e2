import { checkedFunction } from '../../checks.js';
import { describeValue, InputError } from '../../errors.js';
import { messageWithPlace } from '../../files/place.js';
import type { Measure, Problem } from '../../payload/generated/messages.js';
import { isPromise } from '../../schedule.js';
import { asProblem } from './roster.js';

/** The cause and the remedy in a sentence or two, or nothing while all is well. */
type Finding = string | undefined | false;

/** How a component says whether it can do its work. `health()`, `rsb health` and the console show it. */
export interface HealthChecks {
  /**
   * Calls `find` every second while the component runs. It returns the cause and the remedy, or nothing if
   * all is well. A check that throws, or whose promise takes over 5 s, is a problem too.
   */
  check(name: string, find: () => Finding | Promise<Finding>): void;
  /** The component is unwell until `clear(name)`, or until `lasts` milliseconds after the latest report. */
  report(name: string, problem: string, lasts?: number): void;
  /** Ends the problem of that name, if there is one. */
  clear(name: string): void;
  /**
   * Offers a figure to `/metrics`, as `rsb_NAME`. End the name of a count that only grows in `_total`.
   * `read` returns the figure, or figures by scope.
   */
  measure(name: string, read: () => number | Iterable<readonly [string, number]>): void;
}

const SLOW_CHECK_MS = 5000;
/** These keep a heartbeat small, whatever a component reports. */
const MAX_PROBLEMS = 16;
const MAX_SCOPES = 32;

function checkText(text: unknown, what: string): void {
  if (typeof text !== 'string' || text === '')
    throw new InputError(`${what} must be a text, not ${describeValue(text)}.`);
}

/** The problems and figures of one component. */
export class Checks implements HealthChecks {
  readonly #checks = new Map<string, { find: Parameters<HealthChecks['check']>[1]; busySince?: number }>();
  readonly #problems = new Map<string, { text: string; until: number }>();
  readonly #measures: [string, Parameters<HealthChecks['measure']>[1]][] = [];

  readonly check: HealthChecks['check'] = (name, find) => {
    checkText(name, 'The name of a check');
    checkedFunction(find, 'A check');
    this.#checks.set(name, { find });
  };

  readonly report: HealthChecks['report'] = (name, problem, lasts = Infinity) => {
    checkText(name, 'The name of a problem');
    checkText(problem, 'A problem');
    if (!(lasts > 0)) throw new InputError(`A problem lasts some milliseconds, not ${describeValue(lasts)}.`);
    this.#problems.set(name, { text: asProblem(problem), until: performance.now() + lasts });
  };

  readonly clear: HealthChecks['clear'] = (name) => void this.#problems.delete(name);

  readonly measure: HealthChecks['measure'] = (name, read) => {
    if (typeof name !== 'string' || !/^[a-z][a-z0-9_]{0,63}$/.test(name))
      throw new InputError(`${describeValue(name)} cannot name a figure. Write it like battery_volts.`);
    checkedFunction(read, 'What reads a figure');
    this.#measures.push([name, read]);
  };

  /** Runs the checks. One that answers with a promise counts from the next call on. */
  problems(): Problem[] {
    const now = performance.now();
    for (const [name, check] of this.#checks) {
      const found = (text: Finding): void => (text ? this.report(name, String(text)) : this.clear(name));
      const failed = (error: unknown): void =>
        found(`The check "${name}" failed: ${messageWithPlace(error)}`);
      if (check.busySince !== undefined) {
        if (now - check.busySince > SLOW_CHECK_MS)
          found(`The check "${name}" hangs. Look at what it waits for.`);
        continue;
      }
      try {
        const finding = check.find();
        if (isPromise(finding)) {
          check.busySince = now;
          void finding.then(found, failed).then(() => delete check.busySince);
        } else found(finding);
      } catch (error) {
        failed(error);
      }
    }
    for (const [name, { until }] of this.#problems) if (until < now) this.clear(name);
    return [...this.#problems].slice(0, MAX_PROBLEMS).map(([check, { text }]) => ({ check, text }));
  }

  measures(): Measure[] {
    return this.#measures.flatMap(([name, read]) => {
      try {
        const value = read();
        const values = typeof value === 'number' ? [['', value] as const] : [...value].slice(0, MAX_SCOPES);
        return values.map(([scope, value]) => ({ name, scope: String(scope), value: Number(value) }));
      } catch (error) {
        this.report(name, `The figure "${name}" cannot be read: ${messageWithPlace(error)}`, SLOW_CHECK_MS);
        return [];
      }
    });
  }
}
