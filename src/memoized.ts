/** Remembers what `make` gave for each text. At `limit` texts it begins anew, so that no peer can fill the memory. */
export function memoized<Value extends object>(
  make: (text: string) => Value,
  limit = 4096,
): (text: string) => Value {
  const known = new Map<string, Value>();
  return (text) => {
    let value = known.get(text);
    if (value) return value;
    value = make(text);
    if (known.size === limit) known.clear();
    known.set(text, value);
    return value;
  };
}
