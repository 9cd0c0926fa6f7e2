import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Parameter, ParameterList } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import type { Member } from '../../protocol.js';
import { Form, Select, TextField } from '../controls.js';
import { useAction, usePoll } from '../hooks.js';
import { Empty, Panel, Problem } from '../panels.js';
import type { ViewProps } from '../view.js';

const SETTER = /^(\/.+\/)control\/setParameter\/$/;

function Row({ parameter, set }: { parameter: Parameter; set(value: string): Promise<void> }): JSX.Element {
  const { name, value, type, help, choices } = parameter;
  // What is being typed. Without it, the field follows what others set.
  const [draft, setDraft] = useState<string>();
  const { busy, problem, run } = useAction();
  const submit = (text = draft): void => {
    if (text !== undefined) run(() => set(text).then(() => setDraft(undefined)));
  };
  const options = type === 'boolean' ? ['false', 'true'] : type === 'list' ? [] : choices;
  return (
    <li>
      <Form onSubmit={submit}>
        <code>{escapeControls(name)}</code>
        {options.length > 0 ? (
          <Select name={name} value={value} options={options} onChange={submit} />
        ) : (
          <TextField
            name={name}
            class="code"
            placeholder="default"
            value={draft ?? value}
            onInput={setDraft}
          />
        )}
        {draft !== undefined && (
          <button type="submit" class="primary" aria-busy={busy}>
            Set
          </button>
        )}
      </Form>
      <p class="note">{escapeControls(help)}</p>
      <Problem text={problem} />
    </li>
  );
}

function Rows({ link, online, component }: ViewProps & { component: string }): JSX.Element {
  const [parameters, setParameters] = useState<readonly Parameter[]>([]);
  const control = `${component}control/`;
  const list = (): Promise<ParameterList> =>
    link.call(control, 'parameters', undefined, { resultType: ParameterList });
  const problem = usePoll(online ? list : undefined, (answer) => setParameters(answer.parameters), 1000, []);
  const set = async (name: string, value: string): Promise<void> => {
    const changed = await link.call<Parameter>(control, 'setParameter', `${name}=${value}`, {
      resultType: Parameter,
    });
    setParameters((all) => all.map((other) => (other.name === name ? changed : other)));
  };
  return (
    <>
      <Problem text={problem} />
      <ul class="list">
        {parameters.map((parameter) => (
          <Row key={parameter.name} parameter={parameter} set={(value) => set(parameter.name, value)} />
        ))}
      </ul>
    </>
  );
}

interface Props extends ViewProps {
  members: readonly Member[];
  /** A component's name as a scope, or nothing. */
  chosen: string;
  onChoose(scope: string): void;
}

export const componentsIn = (members: readonly Member[]): string[] => [
  ...new Set(
    members.flatMap(({ kind, scope }) => (kind === 'local-method' && SETTER.exec(scope)?.[1]) || []).sort(),
  ),
];

/** Nothing is shown unasked, and a component that has gone stays chosen, so that a value never reaches another one. */
export function Parameters({ members, chosen, onChoose, ...props }: Props): JSX.Element {
  const components = componentsIn(members).map((scope) => [scope, scope.slice(1, -1)] as const);
  const picker = (components.length > 0 || chosen) && (
    <Select
      name="Component"
      value={chosen}
      options={[['', 'Component…'], ...components]}
      onChange={onChoose}
    />
  );
  return (
    <Panel name="Parameters" class="parameters" tools={picker}>
      {chosen ? (
        <Rows {...props} key={chosen} component={chosen} />
      ) : (
        <Empty icon="text" title={components.length > 0 ? 'Choose a component' : 'No component runs'}>
          <p>A value takes effect at once, and lasts until the component ends.</p>
        </Empty>
      )}
    </Panel>
  );
}
