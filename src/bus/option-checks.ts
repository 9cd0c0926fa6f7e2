// A JavaScript caller has no compiler to point out an option of the wrong shape.
import { describeValue, InputError } from '../errors.js';

function refuse(name: string, expected: string, value: unknown): never {
  throw new InputError(`${name} must be ${expected}, not ${describeValue(value)}.`);
}

/** An absent list is empty. */
export function checkedList<Item>(list: Iterable<Item> | undefined, name: string): Item[] {
  if (list === undefined || list === null) return [];
  if (typeof list === 'object' && Symbol.iterator in list) return [...list];
  return refuse(name, `a list, as in { ${name}: [one] }`, list);
}

export function checkedObject<Value extends object>(value: Value, name: string): Value {
  if (typeof value === 'object' && value !== null && !(Symbol.iterator in value)) return value;
  return refuse(name, 'a plain object, as in { name: value }', value);
}

export function checkedFunction<Value>(value: Value, name: string): Value {
  return typeof value === 'function' ? value : refuse(name, 'a function', value);
}

export function checkedFlag(value: boolean | undefined, name: string): boolean {
  return typeof value === 'string' ? refuse(name, 'true or false', value) : Boolean(value);
}

export function checkedSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (!signal || typeof signal.addEventListener === 'function') return signal;
  return refuse('signal', 'an AbortSignal, such as controller.signal', signal);
}
