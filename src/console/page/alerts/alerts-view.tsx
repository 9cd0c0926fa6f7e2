import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Alert, RuleList } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { clockTime, percent, plural } from '../format.js';
import { useAction, usePoll } from '../hooks.js';
import { Command, Empty, Panel, Problem } from '../panels.js';
import { type Service, useService, type ViewProps } from '../view.js';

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

function Rules({ link, online, scope, picker }: ViewProps & Service): JSX.Element {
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
      <Panel name="Rules" subject={list.file} tools={picker}>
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
  const service = useService('Rules of', rules);
  if (!service.scope && !surveyed) return <Empty icon="alerts" title="Looking for rules…" />;
  if (!service.scope) {
    return (
      <Empty icon="alerts" title="No rules are on this bus">
        <p>Rules act on what is heard: they call a method or a webhook, publish an event or run a program.</p>
        <Command line="rsb run rules --file rules.yaml" />
      </Empty>
    );
  }
  return <Rules {...props} {...service} key={service.scope} />;
}
