import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ComponentStatus } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { Empty } from '../parts/empty.js';
import { Panel } from '../parts/panel.js';
import { Problem } from '../parts/problem.js';
import type { ViewProps } from '../parts/view.js';
import { recall, remember } from '../storage.js';
import { ComponentRow } from './component-row.js';
import { HealthPanel } from './health.js';
import { useLauncher } from './launcher.js';
import { Log } from './log.js';

/** Asked while introspection, which can be off, shows none. */
const DEFAULT_LAUNCHER = '/launch/';

function byTab(components: readonly ComponentStatus[]): [string, ComponentStatus[]][] {
  const tabs = [...new Set(components.map(({ tab }) => tab))];
  return tabs.map((name) => [name, components.filter(({ tab }) => tab === name)]);
}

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

function System({
  scope,
  picker,
  ...props
}: ViewProps & { scope: string; picker: ComponentChildren }): JSX.Element {
  const { components, silent, problem, command } = useLauncher(props, scope);
  const [chosen, choose] = useState<string>();
  if (!components) return <NoLauncher searching={!silent} picker={picker} />;
  const selected = components.find(({ name }) => name === chosen) ?? components.at(0);
  const disabled = !props.online || silent;
  const running = components.filter(({ state }) => state === 'running' || state === 'external').length;
  const tabs = byTab(components);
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
              <ul class="list">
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
        <Log
          {...props}
          online={!disabled}
          key={selected.name}
          control={`${scope}control/`}
          name={selected.name}
        />
      )}
    </>
  );
}

export function SystemView(props: ViewProps): JSX.Element {
  const { launchers } = props.overview;
  const [chosen, choose] = useState(() => recall('sessionStorage', 'launcher'));
  // The launcher that is shown stays, also when it goes away: its buttons must never become another robot's.
  const scope = chosen || launchers.at(0) || '';
  useEffect(() => {
    choose(scope);
    remember('sessionStorage', 'launcher', scope);
  }, [scope]);
  const choices = [...new Set([...launchers, scope])].sort();
  const picker = choices.length > 1 && (
    <select aria-label="Launcher" value={scope} onChange={(event) => choose(event.currentTarget.value)}>
      {choices.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
  return (
    <div class="view system">
      <HealthPanel {...props} />
      <System {...props} key={scope} scope={scope || DEFAULT_LAUNCHER} picker={picker} />
    </div>
  );
}
