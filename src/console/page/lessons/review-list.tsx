import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Lesson, type ReviewQueue } from '../../../payload/generated/messages.js';
import { IconButton } from '../controls.js';
import { plural } from '../format.js';
import { Confidence, Label } from '../hearing/label.js';
import { NamingForm, titleOfLesson } from '../hearing/naming-form.js';
import type { Teaching } from '../hearing/teacher.js';
import { Empty, Panel, Problem } from '../panels.js';

type Group = ReviewQueue['groups'][number];

interface Shared {
  teaching: Teaching;
  online: boolean;
  play(id: string): void;
}

function GroupItem({ group, teaching, online, play }: Shared & { group: Group }): JSX.Element {
  const { id: subject, label, count, sounds } = group;
  const [leftOut, setLeftOut] = useState<string[]>([]);
  const chosen = sounds.map(({ id }) => id).filter((id) => !leftOut.includes(id));
  const toggle = (id: string): void =>
    setLeftOut(leftOut.includes(id) ? leftOut.filter((other) => other !== id) : [...leftOut, id]);
  const teach = (label: string): void =>
    teaching.change({
      title: titleOfLesson(label),
      subject,
      method: 'learn',
      argument: Lesson.create({ label, sounds: chosen }),
    });
  const dismiss = (): void =>
    teaching.change({ title: 'Skip a group', subject, method: 'dismiss', argument: subject });
  const busy = teaching.isPending(subject);
  return (
    <li>
      <div class="about">
        <Label name={label} />
        <Confidence value={label === 'unknown' ? undefined : sounds.at(-1)?.confidence} />
        <span class="note">heard {plural(count, 'time')}</span>
      </div>
      <div class="row">
        {sounds.map(({ id }, index) => (
          <span key={id} class="switch">
            <input
              type="checkbox"
              aria-label={`Teach sound ${index + 1} too`}
              checked={chosen.includes(id)}
              onChange={() => toggle(id)}
            />
            <IconButton
              icon="play"
              class="square"
              name={`Play sound ${index + 1}`}
              disabled={!online}
              onClick={() => play(id)}
            />
          </span>
        ))}
      </div>
      <NamingForm
        {...{ teaching, teach, busy }}
        name="Name of these sounds"
        prompt={sounds.length > 1 ? 'What are these?' : 'What is this?'}
        disabled={!online || chosen.length === 0}
      >
        <button type="button" class="quiet" disabled={!online || busy} onClick={dismiss}>
          Skip
        </button>
      </NamingForm>
    </li>
  );
}

interface Props extends Shared {
  groups: Group[] | undefined;
  problem: string;
  tools: ComponentChildren;
}

export function ReviewList({ groups, problem, tools, ...shared }: Props): JSX.Element {
  return (
    <Panel name="To review" class="review" tools={tools}>
      <Problem text={problem} />
      {!groups?.length && (
        <Empty icon="check" title={groups ? 'Nothing to review' : 'No recognizer has answered'}>
          <p>Doubtful sounds, and unknown ones that keep coming back, wait here for a name.</p>
        </Empty>
      )}
      <ul class="list">
        {groups?.map((group) => (
          <GroupItem key={group.id} group={group} {...shared} />
        ))}
      </ul>
    </Panel>
  );
}
