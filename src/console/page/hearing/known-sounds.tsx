import type { JSX } from 'preact';
import { Renaming } from '../../../payload/generated/messages.js';
import { plural } from '../format.js';
import { Command } from '../parts/command.js';
import { Empty } from '../parts/empty.js';
import { Icon } from '../parts/icon.js';
import { Panel } from '../parts/panel.js';
import { Problem } from '../parts/problem.js';
import type { Hearing } from './hearing.js';
import { Label } from './label.js';
import { Sensitivity } from './sensitivity.js';
import type { Teaching } from './teacher.js';

interface Props {
  teaching: Teaching;
  hearing: Hearing;
  surveyed: boolean;
  online: boolean;
}

function Nothing({ teaching, surveyed }: Props): JSX.Element {
  if (teaching.known) {
    return (
      <Empty icon="tag" title="None yet">
        <p>Name a sound, and it appears here.</p>
      </Empty>
    );
  }
  if (teaching.scope || !surveyed) return <Empty icon="tag" title="Asking…" />;
  return (
    <Empty icon="tag" title="No recognizer">
      <p>Start one that can be taught:</p>
      <Command line="rsb run recognizer --model home.model --create" />
    </Empty>
  );
}

export function KnownSounds(props: Props): JSX.Element {
  const { teaching, hearing, online } = props;
  const labels = teaching.known?.labels ?? [];
  const change = (name: string, title: string, method: string, argument: unknown): void =>
    teaching.change({
      title,
      subject: `class ${name}`,
      method,
      argument,
      onDone: () => hearing.noteForgotten(name),
    });
  const forget = (name: string, examples: number): void => {
    const taught = examples > 0 ? ` and its ${plural(examples, 'example')}` : '';
    if (confirm(`Forget “${name}”${taught}? You can undo this under Lessons.`))
      change(name, `Forget “${name}”`, 'forget', name);
  };
  const rename = (from: string): void => {
    const to = prompt(`Another name for “${from}”:`, from)?.trim();
    if (to && to !== from)
      change(from, `Rename “${from}” to “${to}”`, 'rename', Renaming.create({ from, to }));
  };
  const owner = teaching.scope?.replace(/^\/|\/(control\/)?$/g, '');
  return (
    <Panel name="Known sounds" class="known" tools={<span class="note">{owner}</span>}>
      <Problem text={teaching.problem} />
      {labels.length === 0 && <Nothing {...props} />}
      <ul class="list">
        {labels.map(({ name, examples }) => (
          <li key={name}>
            <Label name={name} />
            <span class="note">{examples > 0 ? plural(examples, 'example') : 'built in'}</span>
            <button
              type="button"
              class="quiet square"
              title="Rename"
              aria-label={`Rename ${name}`}
              disabled={!online || teaching.isPending(`class ${name}`)}
              onClick={() => rename(name)}
            >
              <Icon name="tag" />
            </button>
            <button
              type="button"
              class="quiet square"
              title="Forget"
              aria-label={`Forget ${name}`}
              disabled={!online || teaching.isPending(`class ${name}`)}
              onClick={() => forget(name, examples)}
            >
              <Icon name="close" />
            </button>
          </li>
        ))}
      </ul>
      <Sensitivity teaching={teaching} online={online} />
    </Panel>
  );
}
