import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ReviewQueue, SoundChunk, TaughtLessons } from '../../../payload/generated/messages.js';
import { Select } from '../controls.js';
import { problemOf } from '../format.js';
import type { Hearing } from '../hearing/hearing.js';
import { KnownSounds } from '../hearing/known-sounds.js';
import { useTeaching } from '../hearing/teacher.js';
import { usePoll } from '../hooks.js';
import { useStore } from '../store.js';
import type { ViewProps } from '../view.js';
import { LessonList } from './lesson-list.js';
import { ReviewList } from './review-list.js';

export function LessonsView({ hearing, ...props }: ViewProps & { hearing: Hearing }): JSX.Element {
  const { link, overview, online } = props;
  useStore(hearing);
  const teaching = useTeaching(props, hearing);
  const { scope = '' } = teaching;
  const [answer, setAnswer] = useState<{ scope: string; taught: TaughtLessons; queue: ReviewQueue }>();
  const [unplayable, setUnplayable] = useState('');
  const ask = async (): Promise<NonNullable<typeof answer>> => ({
    scope,
    taught: await link.call(scope, 'lessons', undefined, { resultType: TaughtLessons }),
    queue: await link.call(scope, 'review', undefined, { resultType: ReviewQueue }),
  });
  const problem = usePoll(scope && online ? ask : undefined, setAnswer, 3000, [scope, teaching.known]);
  async function play(id: string): Promise<void> {
    const clip = link.call<SoundChunk>(scope, 'clip', id, { resultType: SoundChunk });
    setUnplayable(await clip.then((audio) => hearing.speaker.play(audio)).then(() => '', problemOf));
  }
  const shown = answer?.scope === scope ? answer : undefined;
  const shared = { teaching, online, play };
  const teachers = overview.teachers.map((teacher) => teacher.scope);
  const picker = teachers.length > 1 && (
    <Select
      name="Recognizer"
      value={scope}
      options={teachers}
      onChange={(scope) => hearing.chooseTeacher(scope)}
    />
  );
  return (
    <div class="view lessons">
      <ReviewList {...shared} groups={shown?.queue.groups} problem={unplayable || problem} tools={picker} />
      <LessonList {...shared} taught={shown?.taught} onUndone={(label) => hearing.noteForgotten(label)} />
      <KnownSounds teaching={teaching} hearing={hearing} surveyed={overview.surveyed} online={online} />
    </div>
  );
}
