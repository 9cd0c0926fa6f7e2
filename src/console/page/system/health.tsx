import type { JSX } from 'preact';
import { escapeControls } from '../../../printable.js';
import type { Overview } from '../../protocol.js';
import { useAction } from '../hooks.js';
import { Panel, Problem } from '../panels.js';
import type { ViewProps } from '../view.js';

const STATES = ['well', 'unwell', 'silent', 'gone', 'absent'];

/** Above every view: the first thing that is wrong, and the way to the rest. */
export function Trouble({ health }: Pick<Overview, 'health'>): JSX.Element {
  const [first, ...others] = health.filter(({ ok }) => !ok);
  return (
    <div aria-live="polite">
      {first && (
        <a class="outage trouble" href="#system">
          <span>
            <strong>{escapeControls(first.name)}:</strong> {escapeControls(first.problem ?? '')}
          </span>
          {others.length > 0 && <u>{others.length} more</u>}
        </a>
      )}
    </div>
  );
}

/** What `rsb health` would print. */
export function HealthPanel({ link, overview: { health }, online }: ViewProps): JSX.Element {
  const { problem: failure, run } = useAction();
  const tools = health.length > 0 && (
    <span class="note">
      {health.filter(({ ok }) => ok).length} of {health.length} well
    </span>
  );
  return (
    <Panel name="Health" class="health" tools={tools}>
      <Problem text={failure} />
      <ul class="list rows">
        {health.map(({ name, state, problem, host, pid }) => (
          <li key={`${name} ${host} ${pid}`}>
            <strong title={host ? `on ${host}, pid ${pid}` : undefined}>{escapeControls(name)}</strong>
            <span class={`state ${STATES.includes(state) ? state : ''}`}>{escapeControls(state)}</span>
            {(state === 'gone' || state === 'silent') && (
              <button
                type="button"
                aria-label={`Forget ${escapeControls(name)}`}
                title="It was stopped for good"
                disabled={!online}
                onClick={() => run(() => link.ask('forget', { name }))}
              >
                Forget
              </button>
            )}
            {problem && <p class="complaint">{escapeControls(problem)}</p>}
          </li>
        ))}
      </ul>
    </Panel>
  );
}
