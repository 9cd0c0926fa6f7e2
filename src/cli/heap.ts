/** Changing a flag discards Node's cached code, which a brief command would feel. */
const AFTER_MS = 300;

/**
 * Samples and features lie outside the heap, but count towards its limit. With a heap as small as ours, V8 then
 * collects all of it many times a second, which doubles the CPU time of recognition. This lets it grow by the
 * most that V8 would choose for a large one.
 */
export function collectGarbageLessOften(): void {
  const relax = async (): Promise<void> =>
    (await import('node:v8')).setFlagsFromString('--heap-growing-percent=300');
  setTimeout(relax, AFTER_MS).unref();
}

const COLLECT_MS = 15_000;

/**
 * For a process that listens all day on a small computer. Left alone, V8 lets its young generation grow to 32 MB,
 * and twice as much of used audio pile up, before it frees any.
 */
export async function keepMemorySmall(): Promise<void> {
  const [{ setFlagsFromString }, { runInNewContext }] = await Promise.all([
    import('node:v8'),
    import('node:vm'),
  ]);
  for (const flag of ['--semi-space-growth-factor=1', '--expose-gc']) setFlagsFromString(flag);
  setInterval(runInNewContext('gc'), COLLECT_MS).unref();
}
