import type { JSX } from 'preact';
import { isWithin } from '../../../event/scope.js';
import { escapeControls } from '../../../printable.js';
import type { Member } from '../../protocol.js';
import { Empty, Panel } from '../panels.js';

const MAX_ROWS = 200;

const ROLES = new Map([
  ['informer', 'publishes'],
  ['listener', 'listens'],
  ['reader', 'listens'],
  ['local-server', 'serves'],
  ['remote-server', 'calls'],
]);
const ORDER = [...ROLES.keys()];

/** Those on the scope and below it, and those above it which hear it, serve it or may publish on it. */
function concerns({ kind, scope: own }: Member, scope: string): boolean {
  return ROLES.has(kind) && (isWithin(own, scope) || isWithin(scope, own));
}

export function Participants({ members, scope }: { members: readonly Member[]; scope: string }): JSX.Element {
  const rows = members
    .filter((member) => concerns(member, scope))
    .sort(
      (a, b) =>
        Number(!a.warning) - Number(!b.warning) ||
        ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind) ||
        a.scope.localeCompare(b.scope),
    );
  const count = rows.length > MAX_ROWS ? `${MAX_ROWS} of ${rows.length}` : rows.length || '';
  return (
    <Panel name="Participants" class="participants" tools={<span class="note">{count}</span>}>
      {rows.length === 0 && <Empty icon="bus" title="Nobody has announced itself here" />}
      <ul class="list">
        {rows.slice(0, MAX_ROWS).map(({ id, kind, scope: own, process, place, responsive, warning }) => (
          <li key={id}>
            <span class={`role ${ROLES.get(kind)}`}>{ROLES.get(kind)}</span>
            <strong>{escapeControls(process)}</strong>
            <code>{escapeControls(own)}</code>
            <span class={responsive ? 'note' : 'note warning'}>
              {responsive ? escapeControls(place) : 'does not answer'}
            </span>
            {warning && <p class="warning">{escapeControls(warning)}</p>}
          </li>
        ))}
      </ul>
    </Panel>
  );
}
