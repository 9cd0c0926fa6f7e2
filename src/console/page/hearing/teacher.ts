import { useState } from 'preact/hooks';
import { isWithin } from '../../../event/scope.js';
import { type KnownSounds, Lesson } from '../../../payload/generated/messages.js';
import type { Teacher } from '../../protocol.js';
import { usePoll } from '../hooks.js';
import type { ViewProps } from '../parts/view.js';
import type { Hearing } from './hearing.js';
import type { HeardSound } from './sound-log.js';

/** A lesson may wait behind others, on a busy robot. */
const LESSON_TIMEOUT_MS = 60_000;

/** The model of the process that names the sounds on show. */
export interface Teaching {
  /** Undefined if no process can be taught. */
  readonly scope: string | undefined;
  /** Undefined until it has answered. */
  readonly known: KnownSounds['labels'] | undefined;
  readonly problem: string;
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
  const scope = teacherOf(overview.teachers, hearing)?.scope;
  const [answer, setAnswer] = useState<{ scope: string | undefined; known: KnownSounds }>();
  const take = (known: KnownSounds): void => setAnswer({ scope, known });
  const call = (method: string, argument?: unknown, timeout?: number): Promise<KnownSounds> =>
    link.call(scope as string, method, argument, { timeout, resultType: '.soundrec.KnownSounds' });
  const problem = usePoll(scope && online ? () => call('labels') : undefined, take, 3000, [scope]);
  return {
    scope,
    known: answer?.scope === scope ? answer?.known.labels : undefined,
    problem,
    async learn(sound, label) {
      take(await call('learn', Lesson.create({ label, sound: sound.id }), LESSON_TIMEOUT_MS));
      hearing.noteLesson(sound, label);
    },
    async forget(label) {
      take(await call('forget', label, LESSON_TIMEOUT_MS));
      hearing.noteForgotten(label);
    },
  };
}
