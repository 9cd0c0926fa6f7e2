import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { BusEvent } from '../../../browser.js';
import { groupBy } from '../../../group-by.js';
import { ComponentList, ComponentStatus } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { problemOf } from '../format.js';
import { usePoll, useWhileVisible } from '../hooks.js';
import { Empty, Panel, Problem } from '../panels.js';
import { type Service, useService, type ViewProps } from '../view.js';
import { ComponentRow, type Verb } from './component-row.js';
import { HealthPanel } from './health.js';
import { Log } from './log.js';

/** Asked while introspection, which can be off, shows none. */
const DEFAULT_LAUNCHER = '/launch/';

function NoLauncher({ searching, picker }: { searching: boolean; picker?: ComponentChildren }): JSX.Element {
  if (searching) return <Empty icon="system" title="Looking for a launcher…" />;
  if (picker) {
    return (
      <Empty icon="system" title="This launcher does not answer">
        {picker}
      </Empty>
    );
  }
  return (
    <Empty icon="system" title="No launcher is on this bus">
      <p>Start your system with it, and each component appears here with its state and log.</p>
      <code>rsb launch robot.yaml</code>
    </Empty>
  );
}

/** The launcher's events tell of changes, and polling mends what was missed. */
function System({ scope, picker, ...props }: ViewProps & Service): JSX.Element {
  const { link, online } = props;
  const [components, setComponents] = useState<ComponentStatus[]>();
  const [problem, setProblem] = useState('');
  const call = (method: string, target?: string, timeout?: number): Promise<ComponentList> =>
    link.call(`${scope}control/`, method, target, { resultType: ComponentList, timeout });
  const list = (): Promise<ComponentList> => call('list', undefined, 3000);
  const silent = usePoll(online ? list : undefined, (all) => setComponents(all.components), 2000, []) !== '';
  const update = ({ data }: BusEvent<ComponentStatus>): void =>
    setComponents((all) => all?.map((old) => (old.name === data.name ? data : old)));
  useWhileVisible((signal) => link.listen([`${scope}state/`], ComponentStatus, signal, update), []);
  const command = (verb: Verb, target: string): void => {
    setProblem('');
    call(verb, target).catch((error: unknown) => setProblem(problemOf(error)));
  };
  const [chosen, choose] = useState<string>();
  if (!components) return <NoLauncher searching={!silent} picker={picker} />;
  const selected = components.find(({ name }) => name === chosen) ?? components.at(0);
  const disabled = !online || silent;
  const running = components.filter(({ state }) => state === 'running' || state === 'external').length;
  const tabs = [...groupBy(components, ({ tab }) => tab)];
  const tools = (
    <>
      {picker}
      <span class="note">
        {running} of {components.length} running
      </span>
      <button type="button" disabled={disabled} onClick={() => command('start', 'ALL')}>
        Start all
      </button>
      <button
        type="button"
        disabled={disabled}
        onClick={() => confirm('Stop every component?') && command('stop', 'ALL')}
      >
        Stop all
      </button>
    </>
  );
  return (
    <>
      <Panel name="Components" class="components" tools={tools}>
        <Problem text={silent ? 'The launcher does not answer. These are its last known states.' : problem} />
        <div class={silent ? 'tabs stale' : 'tabs'}>
          {tabs.map(([tab, members]) => (
            <div key={tab}>
              {(tab || tabs.length > 1) && <h3>{escapeControls(tab) || 'Other'}</h3>}
              <ul class="list rows">
                {members.map((status) => (
                  <ComponentRow
                    key={status.name}
                    status={status}
                    selected={status === selected}
                    disabled={disabled}
                    onSelect={() => choose(status.name)}
                    onCommand={(verb) => command(verb, status.name)}
                  />
                ))}
              </ul>
            </div>
          ))}
        </div>
      </Panel>
      {selected && (
        <Log {...props} online={!disabled} key={selected.name} scope={scope} name={selected.name} />
      )}
    </>
  );
}

export function SystemView(props: ViewProps): JSX.Element {
  const { scope, picker } = useService('Launcher', props.overview.launchers);
  return (
    <div class="view system">
      <HealthPanel {...props} />
      <System {...props} key={scope} scope={scope || DEFAULT_LAUNCHER} picker={picker} />
    </div>
  );
}
