import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Alert, RuleList } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { clockTime, percent, plural } from '../format.js';
import { useAction, usePoll } from '../hooks.js';
import { Command } from '../parts/command.js';
import { Empty } from '../parts/empty.js';
import { Panel } from '../parts/panel.js';
import { Problem } from '../parts/problem.js';
import type { ViewProps } from '../parts/view.js';

/** The time of day, after the date unless that is today. */
function timeText(iso: string): string {
  const date = new Date(iso);
  const isToday = date.toDateString() === new Date().toDateString();
  const day = isToday ? '' : `${date.toLocaleDateString('en-GB', { day: 'numeric', month: 'short' })} `;
  return day + clockTime(1000 * date.getTime());
}

interface RuleProps {
  rule: RuleList['rules'][number];
  disabled: boolean;
  test(): Promise<unknown>;
}

function RuleRow({ rule, disabled, test }: RuleProps): JSX.Element {
  const { when, actions, fired, last, cooldown, problems } = rule;
  const name = escapeControls(rule.name);
  const testing = useAction();
  const [tested, setTested] = useState(false);
  const [state, look] =
    problems.length > 0
      ? ['problem', 'disconnected']
      : cooldown > 0
        ? ['cooling down', 'starting']
        : ['ready', 'running'];
  const facts = [
    fired > 0 ? `Fired ${plural(fired, 'time')}, last at ${timeText(last)}` : 'Has not fired',
    cooldown > 0 &&
      `ready in ${cooldown > 120 ? `${Math.ceil(cooldown / 60)} min` : `${Math.ceil(cooldown)} s`}`,
    tested && problems.length === 0 && 'the test succeeded',
  ];
  const onTest = (): void => {
    if (!confirm(`Do what "${name}" does, for real?`)) return;
    setTested(false);
    testing.run(() => test().then(() => setTested(true)));
  };
  return (
    <li>
      <div class="heading">
        <strong>{name}</strong>
        <span class={`state ${look}`}>{state}</span>
        <button
          type="button"
          aria-label={`Test ${name}`}
          disabled={disabled || testing.busy}
          onClick={onTest}
        >
          {testing.busy ? 'Testing…' : 'Test'}
        </button>
      </div>
      <p>{escapeControls(when)}</p>
      {actions.map((action) => (
        <code key={action}>{escapeControls(action)}</code>
      ))}
      <p class="note">{facts.filter(Boolean).join(' · ')}</p>
      <Problem text={problems.join('\n') || testing.problem} />
    </li>
  );
}

function AlertRow({ alert: { rule, time, reason, confidence, source } }: { alert: Alert }): JSX.Element {
  const facts = [confidence > 0 && `${percent(confidence)} sure`, source].filter(Boolean).join(' · ');
  return (
    <li>
      <div class="heading">
        <strong>{escapeControls(rule)}</strong>
        <time class="note" dateTime={time}>
          {timeText(time)}
        </time>
      </div>
      <p>
        {escapeControls(reason)} <span class="note">{escapeControls(facts)}</span>
      </p>
    </li>
  );
}

function Rules({
  link,
  online,
  scope,
  picker,
}: ViewProps & { scope: string; picker: ComponentChildren }): JSX.Element {
  const [list, setList] = useState<RuleList>();
  const ask = (): Promise<RuleList> =>
    link.call(scope, 'rules', undefined, { resultType: RuleList, timeout: 3000 });
  const silent = usePoll(online ? ask : undefined, setList, 1000, []) !== '';
  const silence = `The rules at ${scope} do not answer, so nothing may act on sounds.`;
  if (!list)
    return (
      <Empty icon="alerts" title={silent ? silence : 'Asking for the rules…'}>
        {picker}
      </Empty>
    );
  return (
    <div class="view alerts">
      <Panel
        name="Rules"
        title={
          <>
            Rules <code>{escapeControls(list.file)}</code>
          </>
        }
        tools={picker}
      >
        <Problem text={silent ? silence : list.problem} />
        <ul class={silent ? 'list stale' : 'list'}>
          {list.rules.map((rule) => (
            <RuleRow
              key={rule.name}
              rule={rule}
              disabled={!online || silent}
              test={() => link.call(scope, 'test', rule.name, { onProgress: () => {} })}
            />
          ))}
        </ul>
      </Panel>
      <Panel name="Alerts">
        {list.alerts.length === 0 ? (
          <Empty icon="alerts" title="No rule has fired">
            <p>Each firing since the rules were started appears here.</p>
          </Empty>
        ) : (
          <ul class="list">
            {list.alerts.map((alert) => (
              <AlertRow key={`${alert.time} ${alert.rule}`} alert={alert} />
            ))}
          </ul>
        )}
      </Panel>
    </div>
  );
}

export function AlertsView(props: ViewProps): JSX.Element {
  const { rules, surveyed } = props.overview;
  // The choice stays when those rules go away, so that Test never reaches another robot's.
  const [scope, choose] = useState(rules.at(0));
  if (scope === undefined && rules.length > 0) choose(rules[0]);
  if (scope === undefined && !surveyed) return <Empty icon="alerts" title="Looking for rules…" />;
  if (scope === undefined) {
    return (
      <Empty icon="alerts" title="No rules are on this bus">
        <p>Rules act on what is heard: they call a method or a webhook, publish an event or run a program.</p>
        <Command line="rsb run rules --file rules.yaml" />
      </Empty>
    );
  }
  const choices = [...new Set([...rules, scope])];
  const picker = choices.length > 1 && (
    <select aria-label="Rules of" value={scope} onChange={(event) => choose(event.currentTarget.value)}>
      {choices.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
  return <Rules {...props} key={scope} scope={scope} picker={picker} />;
}
