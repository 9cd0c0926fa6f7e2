import type { JSX } from 'preact';
import type { TaughtLessons } from '../../../payload/generated/messages.js';
import { IconButton } from '../controls.js';
import { Label } from '../hearing/label.js';
import { FALSE_ALARM } from '../hearing/sound-log.js';
import type { Teaching } from '../hearing/teacher.js';
import { Empty, Panel } from '../panels.js';

interface Props {
  taught: TaughtLessons | undefined;
  teaching: Teaching;
  online: boolean;
  play(id: string): void;
  onUndone(label: string): void;
}

const MOST_SHOWN = 1000;
const WHEN = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

const textOf = ({ kind, label, from }: TaughtLessons['lessons'][number]): string =>
  ({ learn: label, ignore: FALSE_ALARM, rename: `${from} → ${label}` })[kind] ?? `forgot ${label}`;

export function LessonList({ taught, teaching, online, play, onUndone }: Props): JSX.Element {
  const lessons = taught?.lessons.slice(-MOST_SHOWN).reverse() ?? [];
  return (
    <Panel name="Lessons" class="taught" tools={taught && <span class="note">model {taught.digest}</span>}>
      {lessons.length === 0 && (
        <Empty icon="lessons" title={taught ? 'No lessons' : 'No recognizer has answered'}>
          <p>What you teach after training is listed here, and can be taken back.</p>
        </Empty>
      )}
      <ul class="list rows">
        {lessons.map((lesson) => {
          const [{ id, time, seconds, settled }, text] = [lesson, textOf(lesson)];
          const undo = (): void =>
            teaching.change({
              title: `Undo “${text}”`,
              subject: id,
              method: 'undo',
              argument: id,
              onDone: () => onUndone(text),
            });
          return (
            <li key={id}>
              <IconButton
                icon="play"
                name={`Play ${text}`}
                disabled={!online || !seconds}
                onClick={() => play(id)}
              />
              <Label name={text} />
              <time class="note" dateTime={time}>
                {WHEN.format(Date.parse(time) || 0)}
              </time>
              <button
                type="button"
                aria-label={`Undo ${text}`}
                disabled={!online || settled || teaching.isPending(id)}
                onClick={undo}
              >
                {settled ? 'Settled' : 'Undo'}
              </button>
            </li>
          );
        })}
      </ul>
    </Panel>
  );
}
