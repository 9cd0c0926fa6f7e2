import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { CallProgress } from '../../../browser.js';
import { escapeControls } from '../../../printable.js';
import type { CallResult, Member } from '../../protocol.js';
import { Form, Select, TextField } from '../controls.js';
import { problemOf } from '../format.js';
import { Panel, Problem } from '../panels.js';
import type { ViewProps } from '../view.js';

/** Seconds. */
const TIMEOUTS = ['1', '5', '30', '300'];
/** Milliseconds more that the page waits, so that it hears the server's own account of a timeout. */
const MARGIN = 5000;
/** What a result shows without scrolling. */
const [SHORT_LINES, SHORT_LENGTH] = [6, 300];
const MAX_SUGGESTIONS = 500;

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
  const [seconds, setSeconds] = useState('5');
  const [running, setRunning] = useState<Running>();
  /** A result, or what went wrong. */
  const [outcome, setOutcome] = useState<CallResult | string>('');
  useEffect(() => setOutcome(''), [method]);
  const call = async (): Promise<void> => {
    if (running) return;
    const request = { method: method.trim().replace(/\(\)$/, ''), argument, timeout: 1000 * Number(seconds) };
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
    <Select
      name="Timeout"
      value={seconds}
      options={TIMEOUTS.map((time) => [time, `wait ${time} s`])}
      onChange={setSeconds}
    />
  );
  return (
    <Panel name="Call a method" class="call" tools={tools}>
      <Form onSubmit={call}>
        <TextField
          name="Method"
          class="code"
          placeholder="/recognizer/control/status"
          suggestions={[...new Set(methods)].slice(0, MAX_SUGGESTIONS)}
          readOnly={!!running}
          required
          value={running?.method ?? method}
          onInput={onMethod}
        />
        <TextField
          name="Argument"
          class="code"
          placeholder={'"text", 42, true, pb:.Type:{…}'}
          value={argument}
          onInput={setArgument}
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
