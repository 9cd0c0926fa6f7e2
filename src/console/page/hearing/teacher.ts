import { useState } from 'preact/hooks';
import { TimeoutError } from '../../../bus/errors.js';
import { isWithin } from '../../../event/scope.js';
import { KnownSounds } from '../../../payload/generated/messages.js';
import type { Teacher } from '../../protocol.js';
import { usePoll } from '../hooks.js';
import { useStore } from '../store.js';
import type { ViewProps } from '../view.js';
import type { Hearing } from './hearing.js';

/** A recognizer reports every second while a lesson waits or is learnt. One that says nothing for this long has gone. */
const SILENCE_MS = 10_000;

interface Change {
  /** As in "Forget “dog”". */
  title: string;
  /** What `isPending` knows it by. */
  subject: string;
  method: string;
  argument?: unknown;
  onDone?(known: KnownSounds): void;
}

/** The model of the process that names the sounds on show. */
export interface Teaching {
  /** Undefined if no process can be taught. */
  readonly scope: string | undefined;
  /** Undefined until it has answered. */
  readonly known: KnownSounds | undefined;
  /** Whether it takes false alarms and a sensitivity. */
  readonly tunable: boolean;
  readonly problem: string;
  /** Its progress and its end are shown in the list of requests. */
  change(change: Change): void;
  isPending(subject: string): boolean;
  /** Of one class, or of all if the label is empty. */
  setSensitivity(value: number, label: string): Promise<void>;
}

function teacherOf(
  teachers: readonly Teacher[],
  { selected, log, source, teacher }: Hearing,
): Teacher | undefined {
  const sound = selected?.sound ?? log.sounds.at(0);
  return (
    teachers.find(({ scope }) => scope === teacher) ??
    teachers.find(({ informers }) => sound && informers.includes(sound.senderId)) ??
    teachers.find(({ inputs }) => inputs.some((input) => isWithin(source, input))) ??
    teachers.at(0)
  );
}

function explained(error: unknown): never {
  if (!(error instanceof TimeoutError)) throw error;
  throw new Error(
    'The recognizer stopped answering. Once it is back, its lessons show whether this was saved.',
  );
}

export function useTeaching({ link, overview, online }: ViewProps, hearing: Hearing): Teaching {
  const { requests } = hearing;
  useStore(requests);
  const { scope, tunable = false } = teacherOf(overview.teachers, hearing) ?? {};
  const [answer, setAnswer] = useState<{ scope: string | undefined; known: KnownSounds }>();
  const take = (known: KnownSounds): void => setAnswer({ scope, known });
  const ask = (): Promise<KnownSounds> =>
    link.call(scope as string, 'labels', undefined, { resultType: KnownSounds });
  const problem = usePoll(scope && online ? ask : undefined, take, 3000, [scope]);
  return {
    scope,
    tunable,
    known: answer?.scope === scope ? answer?.known : undefined,
    problem,
    isPending: (subject) => requests.isPending(subject),
    change: ({ title, subject, method, argument, onDone }) =>
      void requests.run(title, subject, async (onProgress) => {
        const options = { onProgress, timeout: SILENCE_MS };
        await link.call(scope as string, method, argument, options).catch(explained);
        const known = await ask();
        take(known);
        onDone?.(known);
      }),
    async setSensitivity(value, label) {
      await link.call(scope as string, 'sensitivity', label ? `${label}=${value}` : String(value));
      take(await ask());
    },
  };
}
