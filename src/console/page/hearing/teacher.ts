import { useState } from 'preact/hooks';
import { isWithin } from '../../../event/scope.js';
import { type KnownSounds, Lesson } from '../../../payload/generated/messages.js';
import type { Teacher } from '../../protocol.js';
import { usePoll } from '../hooks.js';
import type { ViewProps } from '../parts/view.js';
import type { Hearing } from './hearing.js';
import type { HeardSound } from './sound-log.js';

/** A room model practises each lesson, which may wait behind others on a busy robot. */
const LESSON_TIMEOUT_MS = 300_000;

/** The model of the process that names the sounds on show. */
export interface Teaching {
  /** Undefined if no process can be taught. */
  readonly scope: string | undefined;
  /** Undefined until it has answered. */
  readonly known: KnownSounds['labels'] | undefined;
  /** As `sensitivity()` gives it. Undefined until it has answered, and if it has no such method. */
  readonly sensitivity: string | undefined;
  readonly canIgnore: boolean;
  readonly problem: string;
  ignore(sound: HeardSound): Promise<void>;
  /** Of one class, or of all if the label is empty. */
  setSensitivity(value: number, label: string): Promise<void>;
  learn(sound: HeardSound, label: string): Promise<void>;
  forget(label: string): Promise<void>;
}

function teacherOf(teachers: readonly Teacher[], { selected, log, source }: Hearing): Teacher | undefined {
  const sound = selected?.sound ?? log.sounds.at(0);
  return (
    teachers.find(({ informers }) => sound && informers.includes(sound.senderId)) ??
    teachers.find(({ inputs }) => inputs.some((input) => isWithin(source, input))) ??
    teachers.at(0)
  );
}

export function useTeaching({ link, overview, online }: ViewProps, hearing: Hearing): Teaching {
  const { scope, tunable = false } = teacherOf(overview.teachers, hearing) ?? {};
  const [answer, setAnswer] = useState<{ scope: string | undefined; known: KnownSounds }>();
  const take = (known: KnownSounds): void => setAnswer({ scope, known });
  const call = (method: string, argument?: unknown, timeout?: number): Promise<KnownSounds> =>
    link.call(scope as string, method, argument, { timeout, resultType: '.soundrec.KnownSounds' });
  const problem = usePoll(scope && online ? () => call('labels') : undefined, take, 3000, [scope]);
  const [tuning, setTuning] = useState<{ scope: string | undefined; settings: string }>();
  const takeTuning = (settings: string): void => setTuning({ scope, settings: String(settings) });
  const tune = (setting?: string): Promise<string> => link.call(scope as string, 'sensitivity', setting);
  usePoll(tunable && online ? tune : undefined, takeTuning, 3000, [scope]);
  return {
    scope,
    sensitivity: tuning?.scope === scope ? tuning?.settings : undefined,
    canIgnore: tunable,
    known: answer?.scope === scope ? answer?.known.labels : undefined,
    problem,
    async learn(sound, label) {
      take(await call('learn', Lesson.create({ label, sound: sound.id }), LESSON_TIMEOUT_MS));
      hearing.noteLesson(sound, label);
    },
    async ignore(sound) {
      take(await call('ignore', sound.id, LESSON_TIMEOUT_MS));
      hearing.noteFalseAlarm(sound);
    },
    async setSensitivity(value, label) {
      takeTuning(await tune(label ? `${label}=${value}` : String(value)));
    },
    async forget(label) {
      take(await call('forget', label, LESSON_TIMEOUT_MS));
      hearing.noteForgotten(label);
    },
  };
}
