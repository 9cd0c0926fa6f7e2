import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { escapeControls } from '../../../printable.js';
import type { CallResult, Member } from '../../protocol.js';
import { useAction } from '../hooks.js';
import { Form } from '../parts/form.js';
import { Panel } from '../parts/panel.js';
import { Problem } from '../parts/problem.js';
import type { ViewProps } from '../parts/view.js';

/** Seconds. */
const TIMEOUTS = [1, 5, 30, 300];
/** Milliseconds more that the page waits, so that it hears the server's own account of a timeout. */
const MARGIN = 5000;
const MAX_SUGGESTIONS = 500;
const VERBATIM = { autocomplete: 'off', autocapitalize: 'none', spellcheck: false, class: 'code' } as const;

interface Props extends ViewProps {
  members: readonly Member[];
  method: string;
  onMethod(method: string): void;
}

export function CallForm({ link, online, members, method, onMethod }: Props): JSX.Element {
  const [argument, setArgument] = useState('');
  const [seconds, setSeconds] = useState(5);
  const [result, setResult] = useState<CallResult>();
  const { busy, problem, run } = useAction();
  const call = async (): Promise<void> => {
    setResult(undefined);
    const request = { method: method.trim().replace(/\(\)$/, ''), argument, timeout: 1000 * seconds };
    setResult(await link.ask('call', request, request.timeout + MARGIN));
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
      <Form onSubmit={() => run(call)}>
        <input
          {...VERBATIM}
          aria-label="Method"
          placeholder="/recognizer/control/status"
          list="methods"
          required
          value={method}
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
        <button type="submit" class="primary" disabled={!online} aria-busy={busy}>
          {busy ? 'Calling…' : 'Call'}
        </button>
      </Form>
      <Problem text={problem} />
      {result && (
        <output>
          <pre>{result.lines.join('\n') || '(no result)'}</pre>
          <span class="note">
            {escapeControls(result.wireSchema)}, {result.milliseconds.toFixed(1)} ms
          </span>
        </output>
      )}
    </Panel>
  );
}
