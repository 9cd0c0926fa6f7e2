import { setTimeout } from 'node:timers/promises';

/** Resolves with the first truthy result of `condition`. `describe` says what was awaited. */
export async function until(condition, describe = () => String(condition), timeout = 60_000) {
  const deadline = performance.now() + timeout;
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${describe()}`);
    await setTimeout(10);
  }
}
