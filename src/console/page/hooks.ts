import { useEffect, useState } from 'preact/hooks';
import { delay } from '../../schedule.js';
import { problemOf } from './format.js';

/** A value of the browser's, read again at each event of that name. */
export function useBrowserValue<Value>(target: EventTarget, event: string, read: () => Value): Value {
  const [value, setValue] = useState(read);
  useEffect(() => {
    const update = (): void => setValue(read);
    target.addEventListener(event, update);
    update();
    return () => target.removeEventListener(event, update);
  }, [target, event]);
  return value;
}

/** Starts `work` anew when `keys` change, and aborts it while the page is hidden. */
export function useWhileVisible(work: (signal: AbortSignal) => unknown, keys: readonly unknown[]): void {
  const visible = useBrowserValue(document, 'visibilitychange', () => !document.hidden);
  useEffect(() => {
    const ended = new AbortController();
    if (visible) work(ended.signal);
    return () => ended.abort();
  }, [visible, ...keys]);
}

/** Asks again and again, but never twice at once, and never while hidden. Gives the last failure, if any. */
export function usePoll<Answer>(
  ask: (() => Promise<Answer>) | undefined,
  take: (answer: Answer) => void,
  interval: number,
  keys: readonly unknown[],
): string {
  const [problem, setProblem] = useState('');
  useWhileVisible(
    async (signal) => {
      setProblem('');
      while (ask && !signal.aborted) {
        const outcome = await ask().then((answer) => ({ answer }), problemOf);
        if (signal.aborted) return;
        setProblem(typeof outcome === 'string' ? outcome : '');
        if (typeof outcome !== 'string') take(outcome.answer);
        await delay(interval, signal);
      }
    },
    [!ask, ...keys],
  );
  return problem;
}

export interface Action {
  readonly busy: boolean;
  readonly problem: string;
  /** Does nothing while earlier work runs. */
  run(work: () => Promise<unknown>): void;
}

/** Something that the user asks for, and that may take a while or fail. */
export function useAction(): Action {
  const [state, setState] = useState({ busy: false, problem: '' });
  const run = async (work: () => Promise<unknown>): Promise<void> => {
    if (state.busy) return;
    setState({ busy: true, problem: '' });
    setState({ busy: false, problem: await work().then(() => '', problemOf) });
  };
  return { ...state, run };
}
