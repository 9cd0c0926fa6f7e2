/** Sets an entry and makes it the newest. Beyond `limit` entries the oldest goes, so that no peer can fill the memory. */
export function remember<Key, Value>(map: Map<Key, Value>, key: Key, value: Value, limit = 1000): void {
  map.delete(key);
  map.set(key, value);
  if (map.size > limit) map.delete(map.keys().next().value as Key);
}
