import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { CallProgress } from '../../../browser.js';
import { escapeControls } from '../../../printable.js';
import type { CallResult, Member } from '../../protocol.js';
import { problemOf } from '../format.js';
import { Form } from '../parts/form.js';
import { Panel } from '../parts/panel.js';
import { Problem } from '../parts/problem.js';
import type { ViewProps } from '../parts/view.js';

/** Seconds. */
const TIMEOUTS = [1, 5, 30, 300];
/** Milliseconds more that the page waits, so that it hears the server's own account of a timeout. */
const MARGIN = 5000;
/** What a result shows without scrolling. */
const [SHORT_LINES, SHORT_LENGTH] = [6, 300];
const MAX_SUGGESTIONS = 500;
export const VERBATIM = {
  autocomplete: 'off',
  autocapitalize: 'none',
  spellcheck: false,
  class: 'code',
} as const;

interface Props extends ViewProps {
  members: readonly Member[];
  method: string;
  onMethod(method: string): void;
}

interface Running {
  readonly method: string;
  readonly cancel: AbortController;
  readonly progress?: CallProgress;
}

function Progress({ method, cancel, progress }: Running): JSX.Element {
  return (
    <div class="row progress" role="status">
      <progress aria-label="Progress" value={progress?.fraction} />
      <span class="note">{escapeControls(progress?.message ?? `Waiting for ${method}`)}</span>
      <button type="button" onClick={() => cancel.abort()}>
        Cancel
      </button>
    </div>
  );
}

function Result({ method, lines, wireSchema, milliseconds }: CallResult): JSX.Element {
  const [whole, setWhole] = useState(false);
  const text = lines.join('\n');
  return (
    <output class={whole ? 'whole' : undefined}>
      <pre>{text || (wireSchema === 'void' ? '(no result)' : '(an empty message)')}</pre>
      <span class="note">
        {escapeControls(method)}: {escapeControls(wireSchema)}, {milliseconds.toFixed(1)} ms
        {(lines.length > SHORT_LINES || text.length > SHORT_LENGTH) && (
          <button type="button" aria-expanded={whole} onClick={() => setWhole(!whole)}>
            {whole ? 'Show less' : 'Show all'}
          </button>
        )}
      </span>
    </output>
  );
}

export function CallForm({ link, online, members, method, onMethod }: Props): JSX.Element {
  const [argument, setArgument] = useState('');
  const [seconds, setSeconds] = useState(5);
  const [running, setRunning] = useState<Running>();
  /** A result, or what went wrong. */
  const [outcome, setOutcome] = useState<CallResult | string>('');
  useEffect(() => setOutcome(''), [method]);
  const call = async (): Promise<void> => {
    if (running) return;
    const request = { method: method.trim().replace(/\(\)$/, ''), argument, timeout: 1000 * seconds };
    const started = { method: request.method, cancel: new AbortController() };
    const { signal } = started.cancel;
    const onProgress = (progress: CallProgress): void => setRunning({ ...started, progress });
    const onFailure = (error: unknown): string =>
      signal.aborted ? `${request.method} was asked to cancel.` : problemOf(error);
    setOutcome('');
    setRunning(started);
    setOutcome(
      await link
        .ask('call', request, { timeout: request.timeout + MARGIN, signal, onProgress })
        .catch(onFailure),
    );
    setRunning(undefined);
  };
  const methods = members
    .filter(({ kind }) => kind === 'local-method')
    .map(({ scope }) => scope.slice(0, -1));
  const tools = (
    <select
      aria-label="Timeout"
      value={seconds}
      onChange={(event) => setSeconds(Number(event.currentTarget.value))}
    >
      {TIMEOUTS.map((time) => (
        <option key={time} value={time}>
          wait {time} s
        </option>
      ))}
    </select>
  );
  return (
    <Panel name="Call a method" class="call" tools={tools}>
      <Form onSubmit={call}>
        <input
          {...VERBATIM}
          aria-label="Method"
          placeholder="/recognizer/control/status"
          list="methods"
          readOnly={!!running}
          required
          value={running?.method ?? method}
          onInput={(event) => onMethod(event.currentTarget.value)}
        />
        <datalist id="methods">
          {[...new Set(methods)].slice(0, MAX_SUGGESTIONS).map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        <input
          {...VERBATIM}
          aria-label="Argument"
          placeholder={'"text", 42, true, pb:.Type:{…}'}
          value={argument}
          onInput={(event) => setArgument(event.currentTarget.value)}
        />
        <button type="submit" class="primary" disabled={!online} aria-busy={!!running}>
          {running ? 'Calling…' : 'Call'}
        </button>
      </Form>
      {running && <Progress {...running} />}
      {typeof outcome === 'string' ? <Problem text={outcome} /> : <Result {...outcome} />}
    </Panel>
  );
}
