import { numberArgument } from '../../bus/media/controls.js';
import type { Methods } from '../../bus/rpc/local-server.js';
import type { ComponentContext } from '../../component/types.js';
import { InputError } from '../../errors.js';

const MAX_SECONDS = 86_400;
/** A pause with a time limit, as while the robot speaks, is no problem unless it lasts longer. */
const BRIEF_MS = 10_000;
const REMEDY = `Give the most seconds that the pause may last, up to ${MAX_SECONDS}, as in pause(5).`;

function limitOf(argument: unknown): number | undefined {
  if (argument === undefined) return undefined;
  const seconds = numberArgument(argument, REMEDY);
  if (seconds > 0 && seconds <= MAX_SECONDS) return seconds;
  throw new InputError(`A pause cannot last ${seconds} s. ${REMEDY}`);
}

/** `pause`, `resume` and `paused`. Each call replaces the time limit of the one before. */
export function pauseMethods(
  apply: (paused: boolean) => Promise<void>,
  { name, log, health }: ComponentContext,
): Methods {
  let paused = false;
  /** When the pause counts as deafness, on the monotonic clock. */
  let deafFrom = Infinity;
  let timer: NodeJS.Timeout | undefined;
  health.check(
    'paused',
    () =>
      performance.now() >= deafFrom &&
      `It is paused, so it hears nothing. Resume it with: rsb call "/${name}/control/resume()"`,
  );
  const set = async (wanted: boolean, news: string): Promise<boolean> => {
    clearTimeout(timer);
    if (!wanted) deafFrom = Infinity;
    await apply(wanted);
    if (wanted !== paused) log.info(news);
    paused = wanted;
    return true;
  };
  return {
    pause(argument) {
      const seconds = limitOf(argument);
      deafFrom = Math.min(deafFrom, performance.now() + (seconds === undefined ? 0 : BRIEF_MS));
      const applied = set(true, seconds === undefined ? 'paused' : `paused for at most ${seconds} s`);
      if (seconds !== undefined) {
        timer = setTimeout(
          () => void set(false, `resumed, since ${seconds} s have passed`),
          seconds * 1000,
        ).unref();
      }
      return applied;
    },
    resume: () => set(false, 'resumed'),
    paused: () => paused,
  };
}
