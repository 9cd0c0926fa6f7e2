// The slow part of lessons goes on in the background, while the model as it is goes on hearing.
import type { Log } from '../../component/types.js';
import { messageOf } from '../../errors.js';
import { delay } from '../../schedule.js';
import { Model } from '../../sound/model/model.js';
import type { LiveModel } from './live-model.js';

/** Lessons come in runs, and each would start the work anew. */
const LULL_MS = 2000;

/** Its result takes the model's place whole, and only if that has not changed since. */
export function keepRetrained(live: LiveModel, log: Log, until: AbortSignal): void {
  let running = new AbortController();

  async function retrain(from: Model, signal: AbortSignal): Promise<void> {
    await delay(LULL_MS, signal);
    const data = await from.parts.retrain?.(signal);
    if (!data) return;
    const next = await live.change(
      async (model) => (model.digest === from.digest ? Model.withProbe(data, model.record) : model),
      { signal },
    );
    log.info({ digest: next.digest }, 'the onset network has caught up with the lessons');
  }

  function begin(model: Model): void {
    running.abort();
    if (!model.data.waiting?.length) return;
    running = new AbortController();
    const signal = AbortSignal.any([running.signal, until]);
    retrain(model, signal).catch((error: unknown) => {
      if (!signal.aborted)
        log.warn(`Retraining failed, and the lessons count without it: ${messageOf(error)}`);
    });
  }

  live.listeners.push(begin);
  begin(live.model);
}
