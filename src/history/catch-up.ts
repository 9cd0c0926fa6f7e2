import type { ComponentContext } from '../component/types.js';
import { now } from '../event/clock.js';
import { type EventKey, eventUuid } from '../event/event-id.js';
import { MAX_KEPT_SOUNDS, MISSED_ANSWERS, MISSED_QUESTIONS } from '../hearing/missed-sounds.js';
import { MissedSounds, MissedSoundsQuery, type SoundChunk } from '../payload/generated/messages.js';
import { remember } from '../remember.js';
import { delay } from '../schedule.js';
import type { Named } from './store/row-of.js';

/** The first questions come sooner, since recognizers may only be finding the bus again. */
const FIRST_PAUSE_MS = 500;
const PAUSE_MS = 5000;

/** Asks the recognizers for the sounds that have not arrived, after a restart or while the bus was away. */
export class CatchUp {
  /** By each recognizer's informer: the first sequence number that is lacking. The longest unused comes first. */
  readonly #marks = new Map<string, number>();

  /** For each SoundEvent that arrives by itself. */
  note({ senderId, sequenceNumber }: EventKey): void {
    if (this.#marks.get(senderId) === sequenceNumber) remember(this.#marks, senderId, sequenceNumber + 1);
  }

  /** Returns when the component stops. `take` may be given a sound that it has had already. */
  async run(
    { bus: connect, signal, log }: ComponentContext,
    wanted: { scope: string; clips: boolean },
    take: (sound: Named, clip?: SoundChunk | null) => void,
  ): Promise<void> {
    const bus = await connect();
    const questions = await bus.informer(MISSED_QUESTIONS, { type: MissedSoundsQuery, live: true });
    const onAnswer = ({ data: { sounds, mark, forgotten } }: { data: MissedSounds }): void => {
      const { senderId, next } = mark;
      for (const { scope, sequenceNumber, createTime, event, clip } of sounds) {
        const eventId = eventUuid({ senderId, sequenceNumber });
        take({ scope, eventId, createTime, receiveTime: now(), data: event }, clip);
      }
      remember(this.#marks, senderId, Math.max(next, this.#marks.get(senderId) ?? 0));
      if (forgotten === 0) return;
      const message = `${forgotten} sound(s) were missed for good: a recognizer keeps only its last ${MAX_KEPT_SOUNDS}.`;
      log.warn({ code: 'HISTORY_OVERFLOW' }, message);
    };
    await bus.listen(`${MISSED_ANSWERS}${questions.id}/`, onAnswer, { type: MissedSounds });
    for (let pause = FIRST_PAUSE_MS; !signal.aborted; pause = Math.min(2 * pause, PAUSE_MS)) {
      const marks = [...this.#marks].map(([senderId, next]) => ({ senderId, next }));
      await questions.publish({ ...wanted, marks });
      await delay(pause, signal);
    }
  }
}
