import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isWithin, normalScope } from '../../../event/scope.js';
import type { Overview } from '../../protocol.js';
import { Form, Select, TextField } from '../controls.js';
import type { Hearing } from './hearing.js';

const OTHER = 'other';

export function SourcePicker({ hearing, overview }: { hearing: Hearing; overview: Overview }): JSX.Element {
  const [typed, setTyped] = useState<string>();
  const { audio, segments } = overview.scopes;
  const streams = overview.audioScopes.filter((scope) => !segments.some((outer) => isWithin(scope, outer)));
  const scopes = [...new Set([audio, hearing.source, ...streams, ...hearing.sources])].sort();
  const options = scopes.map((scope) =>
    scope === hearing.microphoneScope ? ([scope, 'This browser’s microphone'] as const) : scope,
  );
  const choose = (scope: string | undefined): void => {
    setTyped(scope === OTHER ? '' : undefined);
    if (scope && scope !== OTHER) hearing.show(scope);
  };
  return (
    <Form onSubmit={() => choose(normalScope(typed ?? ''))}>
      <Select
        name="Audio scope"
        value={typed === undefined ? hearing.source : OTHER}
        options={[...options, [OTHER, 'Another scope…']]}
        onChange={choose}
      />
      {typed !== undefined && (
        <>
          <TextField
            name="Another scope"
            placeholder="/robot/audio/"
            title="A scope such as /robot/audio/"
            pattern="(/[\w\-]+)+/?"
            maxLength={1000}
            required
            value={typed}
            onInput={setTyped}
          />
          <button type="submit">Show</button>
        </>
      )}
    </Form>
  );
}
