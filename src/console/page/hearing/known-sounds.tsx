import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Renaming } from '../../../payload/generated/messages.js';
import { IconButton, Select } from '../controls.js';
import { plural, problemOf } from '../format.js';
import { Command, Empty, Panel, Problem } from '../panels.js';
import type { Hearing } from './hearing.js';
import { Label } from './label.js';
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

function Sensitivity({ teaching, online }: Props): JSX.Element | null {
  const [chosen, choose] = useState('');
  // What the slider shows while it is moved, and until the recognizer has answered.
  const [wanted, setWanted] = useState<number>();
  const [problem, setProblem] = useState('');
  const { known } = teaching;
  if (!teaching.tunable || !known?.labels.length || !Object.hasOwn(known, 'sensitivity')) return null;
  const own = known.labels.find(({ name }) => name === chosen);
  const name = own?.name ?? '';
  const value = wanted ?? (own ?? known).sensitivity;
  const apply = async (to: number): Promise<void> => {
    setProblem(await teaching.setSensitivity(to, name).then(() => '', problemOf));
    setWanted((latest) => (latest === to ? undefined : latest));
  };
  return (
    <div class="sensitivity" title="Higher misses fewer sounds, and lower gives fewer false alarms">
      <label for="sensitivity">Sensitivity</label>
      <Select
        name="Sensitivity of"
        value={name}
        options={[['', 'all sounds'], ...known.labels.map(({ name }) => name)]}
        onChange={choose}
      />
      <input
        id="sensitivity"
        type="range"
        min={0}
        max={1}
        step={0.05}
        value={value}
        disabled={!online}
        onInput={(event) => setWanted(event.currentTarget.valueAsNumber)}
        onChange={(event) => apply(event.currentTarget.valueAsNumber)}
      />
      <output for="sensitivity">{value.toFixed(2)}</output>
      <Problem text={problem} />
    </div>
  );
}

export function KnownSounds(props: Props): JSX.Element {
  const { teaching, hearing, online } = props;
  // What was taught comes first, or dozens of built-in sounds would hide it.
  const labels = teaching.known?.labels.toSorted((a, b) => Number(!a.examples) - Number(!b.examples)) ?? [];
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
  const isBusy = (name: string): boolean => !online || teaching.isPending(`class ${name}`);
  const owner = teaching.scope?.replace(/^\/|\/(control\/)?$/g, '');
  return (
    <Panel name="Known sounds" class="known" tools={<span class="note">{owner}</span>}>
      <Problem text={teaching.problem} />
      {labels.length === 0 && <Nothing {...props} />}
      <ul class="list rows">
        {labels.map(({ name, examples }) => (
          <li key={name}>
            <Label name={name} />
            <span class="note">{examples > 0 ? plural(examples, 'example') : 'built in'}</span>
            <IconButton
              icon="tag"
              title="Rename"
              name={`Rename ${name}`}
              disabled={isBusy(name)}
              onClick={() => rename(name)}
            />
            <IconButton
              icon="close"
              title="Forget"
              name={`Forget ${name}`}
              disabled={isBusy(name)}
              onClick={() => forget(name, examples)}
            />
          </li>
        ))}
      </ul>
      <Sensitivity {...props} />
    </Panel>
  );
}
