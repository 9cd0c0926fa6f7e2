import { describeValue, InputError } from '../../errors.js';

const GROUP = /^[\w.-]{1,128}$/;

/** Last tokens, which no name in a scope can equal. They let `a.>` match the scope /a/ itself. */
const WHOLE = '~';
const FRAGMENT = '~fragment';

const tokens = (scope: string): string => scope.replaceAll('/', '.');

/** Maps scopes to subjects. With the longest scope, prefix and group, a control line is under 1.4 KB. */
export class Subjects {
  readonly #prefix: string;
  #last = { scope: '', subject: '' };

  constructor(prefix: string) {
    this.#prefix = prefix;
  }

  /** Carries a `Notification`. */
  whole(scope: string): string {
    if (scope !== this.#last.scope)
      this.#last = { scope, subject: `${this.#prefix}.event${tokens(scope)}${WHOLE}` };
    return this.#last.subject;
  }

  /** Carries a `FragmentedNotification`. Only the first is an `event`, which one member of a group gets. */
  fragment(scope: string, index: number): string {
    return `${this.#prefix}.${index === 0 ? 'event' : 'rest'}${tokens(scope)}${FRAGMENT}`;
  }

  isFragment(subject: string): boolean {
    return subject.endsWith(FRAGMENT);
  }

  /** Matches one kind of message, or with `*` both, on and below a scope. */
  below(scope: string, kind: 'event' | 'rest' | '*'): string {
    return `${this.#prefix}.${kind}${tokens(scope)}>`;
  }

  /** What a listener outside a group subscribes to. `rsb.*.>` would match all of a bus named `rsb.lab`. */
  forListener(scope: string): string[] {
    return scope === '/' ? [this.below(scope, 'event'), this.below(scope, 'rest')] : [this.below(scope, '*')];
  }

  /** `rsb.*.event.>`, for the scope /event/, also matches the subjects of a bus named `rsb.lab`. */
  isForeign(subject: string): boolean {
    const at = this.#prefix.length;
    return !subject.startsWith('.event.', at) && !subject.startsWith('.rest.', at);
  }

  /** The scope of any subject above. */
  scopeOf(subject: string): string {
    const names = subject.slice(this.#prefix.length).split('.').slice(2, -1);
    return `/${names.map((name) => `${name}/`).join('')}`;
  }
}

export function checkGroup(group: string): void {
  if (typeof group === 'string' && GROUP.test(group)) return;
  throw new InputError(
    `${describeValue(group)} is not a group name. Use 1 to 128 ASCII letters, digits, "_", "-" and ".".`,
  );
}
