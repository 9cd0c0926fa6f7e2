import type { JSX } from 'preact';
import { plural } from '../format.js';
import { useAction } from '../hooks.js';
import { Command } from '../parts/command.js';
import { Empty } from '../parts/empty.js';
import { Icon } from '../parts/icon.js';
import { Panel } from '../parts/panel.js';
import { Problem } from '../parts/problem.js';
import { Label } from './label.js';
import { Sensitivity } from './sensitivity.js';
import type { Teaching } from './teacher.js';

interface Props {
  teaching: Teaching;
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
  const { teaching, online } = props;
  const { problem, run } = useAction();
  const forget = (name: string, examples: number): void => {
    if (confirm(`Forget “${name}” and its ${plural(examples, 'example')}? This changes the model’s file.`))
      run(() => teaching.forget(name));
  };
  const owner = teaching.scope?.replace(/^\/|\/(control\/)?$/g, '');
  return (
    <Panel name="Known sounds" class="known" tools={<span class="note">{owner}</span>}>
      <Problem text={problem || teaching.problem} />
      {!teaching.known?.length && <Nothing {...props} />}
      <ul class="list">
        {teaching.known?.map(({ name, examples }) => (
          <li key={name}>
            <Label name={name} />
            <span class="note">{plural(examples, 'example')}</span>
            <button
              type="button"
              class="quiet square"
              title="Forget"
              aria-label={`Forget ${name}`}
              disabled={!online}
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
