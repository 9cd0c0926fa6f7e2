const SLOT = memory.data(16, 16);

/** `value`, computed here. V8 would compute a constant vector anew in each turn of a loop, but it never repeats a load. */
export function hoisted(value: v128): v128 {
  v128.store(SLOT, value);
  return v128.load(SLOT);
}
