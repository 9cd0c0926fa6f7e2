import { describeValue, InputError } from '../errors.js';

/** Everything at or below this scope belongs to the bus itself. */
export const RESERVED_SCOPE = '/__rsb/';

/** Retained events are asked for and handed out below this scope. Listeners above it hear nothing of that. */
export const RETAINED_SCOPE = `${RESERVED_SCOPE}retained/`;
export const ASK_SCOPE = `${RETAINED_SCOPE}ask/`;

export const MAX_SCOPE_LENGTH = 1024;

const SCOPE = /^\/(?:[\w-]+\/)*$/;

/** The scope with its final slash, or undefined if the text is no scope. */
export function normalScope(text: string): string | undefined {
  const scope = text === '' || text.endsWith('/') ? text : `${text}/`;
  return scope.length <= MAX_SCOPE_LENGTH && SCOPE.test(scope) ? scope : undefined;
}

/** The scope with its final slash. Throws if the text is no scope. */
export function parseScope(text: string): string {
  const scope = typeof text === 'string' ? normalScope(text) : undefined;
  if (scope) return scope;
  throw new InputError(
    `${describeValue(text)} is not a scope. Write it like /robot/audio/, with names of ASCII letters, ` +
      `digits, "_" and "-", in at most ${MAX_SCOPE_LENGTH} characters.`,
  );
}

/** Whether a listener on `outer` receives events on `scope`. Both end in a slash. */
export function isWithin(scope: string, outer: string): boolean {
  return scope.startsWith(outer);
}

/** Every scope from `/` down to the scope itself. */
export function superScopes(scope: string): string[] {
  return Array.from(scope.matchAll(/\//g), ({ index }) => scope.slice(0, index + 1));
}

/** Arbitrary text as one name in a scope. */
export function scopeComponent(text: string): string {
  return text.replace(/[^\w-]/gu, '_') || '_';
}

/** A wire schema or an event's method: peers refuse a frame in which either is not ASCII. */
export function checkedName(name: string, kind: string): string {
  if (typeof name === 'string' && name.length <= MAX_SCOPE_LENGTH && /^[ -~]+$/.test(name)) return name;
  throw new InputError(
    `A ${kind} is 1 to ${MAX_SCOPE_LENGTH} printable ASCII characters, not ${describeValue(name)}.`,
  );
}
