// Python's pickle, protocol 2, read as data. A pickle can name any code; here the caller says what each name means.
import { shown } from '../../parts/options.js';

/** What the caller makes of the names in a pickle, and of the objects that are stored outside it. */
export interface PickleNames {
  /** By "module.name". The pickle may call those that are functions. Any other name is refused. */
  globals: ReadonlyMap<string, unknown>;
  persistent(id: unknown): unknown;
}

/** Tuples become arrays, and dictionaries maps. The work grows only with the pickle's length. */
export function unpickle(bytes: Buffer, { globals, persistent }: PickleNames): unknown {
  const stack: unknown[] = [];
  const marks: number[] = [];
  const memo = new Map<number, unknown>();
  let at = 0;

  const malformed = (): Error => new Error(`its list of tensors is malformed at byte ${at}`);
  function take(count: number): Buffer {
    if (count < 0 || at + count > bytes.length) throw malformed();
    at += count;
    return bytes.subarray(at - count, at);
  }
  const unsigned = (size: number): number => take(size).readUIntLE(0, size);
  const line = (): string =>
    take(bytes.indexOf('\n', at) + 1 - at)
      .toString()
      .trimEnd();
  function pop(count: number): unknown[] {
    if (!(count <= stack.length - (marks.at(-1) ?? 0))) throw malformed();
    return stack.splice(stack.length - count);
  }
  const sinceMark = (): unknown[] => pop(stack.length - (marks.pop() ?? Number.NaN));
  function setItems(items: unknown[]): void {
    const map = stack.at(-1);
    if (!(map instanceof Map)) throw malformed();
    for (let i = 0; i < items.length; i += 2) map.set(items[i], items[i + 1]);
  }
  function global(name: string): unknown {
    if (globals.has(name)) return globals.get(name);
    throw new Error(`it names the code ${shown(name)}, and only plain weights are read`);
  }
  function call([callee, values]: unknown[]): unknown {
    if (typeof callee !== 'function' || !Array.isArray(values)) throw malformed();
    return callee(values);
  }

  const operations: Record<number, () => unknown> = {
    128: () => take(1), // PROTO
    40: () => marks.push(stack.length), // MARK
    78: () => stack.push(null), // NONE
    136: () => stack.push(true), // NEWTRUE
    137: () => stack.push(false), // NEWFALSE
    75: () => stack.push(unsigned(1)), // BININT1
    77: () => stack.push(unsigned(2)), // BININT2
    74: () => stack.push(take(4).readInt32LE()), // BININT
    88: () => stack.push(take(unsigned(4)).toString()), // BINUNICODE
    41: () => stack.push([]), // EMPTY_TUPLE
    133: () => stack.push(pop(1)), // TUPLE1
    134: () => stack.push(pop(2)), // TUPLE2
    135: () => stack.push(pop(3)), // TUPLE3
    116: () => stack.push(sinceMark()), // TUPLE
    125: () => stack.push(new Map()), // EMPTY_DICT
    115: () => setItems(pop(2)), // SETITEM
    117: () => setItems(sinceMark()), // SETITEMS
    113: () => memo.set(unsigned(1), stack.at(-1)), // BINPUT
    114: () => memo.set(unsigned(4), stack.at(-1)), // LONG_BINPUT
    104: () => stack.push(memo.get(unsigned(1))), // BINGET
    106: () => stack.push(memo.get(unsigned(4))), // LONG_BINGET
    99: () => stack.push(global(`${line()}.${line()}`)), // GLOBAL
    81: () => stack.push(persistent(pop(1)[0])), // BINPERSID
    82: () => stack.push(call(pop(2))), // REDUCE
    98: () => pop(1), // BUILD, whose attributes are dropped
  };
  const STOP = 46;
  for (let code = unsigned(1); code !== STOP; code = unsigned(1)) {
    if (!(code in operations)) throw new Error(`it holds more than weights (the pickle opcode ${code})`);
    operations[code]();
  }
  return pop(1)[0];
}
