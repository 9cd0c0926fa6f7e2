import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isWithin, normalScope } from '../../../event/scope.js';
import type { Overview } from '../../protocol.js';
import { Form } from '../parts/form.js';
import type { Hearing } from './hearing.js';

const OTHER = 'other';

export function SourcePicker({ hearing, overview }: { hearing: Hearing; overview: Overview }): JSX.Element {
  const [typed, setTyped] = useState<string>();
  const { audio, segments } = overview.scopes;
  const streams = overview.audioScopes.filter((scope) => !segments.some((outer) => isWithin(scope, outer)));
  const scopes = [...new Set([audio, hearing.source, ...streams, ...hearing.sources])].sort();
  const choose = (scope: string | undefined): void => {
    setTyped(scope === OTHER ? '' : undefined);
    if (scope && scope !== OTHER) hearing.show(scope);
  };
  return (
    <Form onSubmit={() => choose(normalScope(typed ?? ''))}>
      <select
        aria-label="Audio scope"
        value={typed === undefined ? hearing.source : OTHER}
        onChange={(event) => choose(event.currentTarget.value)}
      >
        {scopes.map((scope) => (
          <option key={scope} value={scope}>
            {scope === hearing.microphoneScope ? 'This browser’s microphone' : scope}
          </option>
        ))}
        <option value={OTHER}>Another scope…</option>
      </select>
      {typed !== undefined && (
        <>
          <input
            aria-label="Another scope"
            placeholder="/robot/audio/"
            title="A scope such as /robot/audio/"
            pattern="(/[\w\-]+)+/?"
            maxLength={1000}
            required
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
          <button type="submit">Show</button>
        </>
      )}
    </Form>
  );
}
