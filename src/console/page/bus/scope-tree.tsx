import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatSize } from '../../../payload/text/literals.js';
import { escapeControls } from '../../../printable.js';
import type { Survey } from '../../protocol.js';
import { moveFocus } from '../controls.js';
import { Icon } from '../icon.js';
import { type ScopeNode, scopeTree, type TreeRow, treeRows } from './tree.js';

const MAX_ROWS = 500;

interface Props {
  survey: Survey;
  filter: string;
  selected: string | undefined;
  onSelect(node: ScopeNode): void;
}

function Figures({ node: { rate, byteRate } }: { node: ScopeNode }): JSX.Element {
  const events = rate < 9.95 ? rate.toFixed(1) : Math.round(rate).toLocaleString('en');
  return (
    <>
      <span class="figure">{rate > 0 && events}</span>
      <span class="figure">{rate > 0 && formatSize(byteRate / rate)}</span>
      <span class="figure">{rate > 0 && `${formatSize(byteRate)}/s`}</span>
    </>
  );
}

export function ScopeTree({ survey, filter, selected, onSelect }: Props): JSX.Element {
  const [chosen, setChosen] = useState(new Map<string, boolean>());
  const root = useMemo(() => scopeTree(survey), [survey]);
  const all = treeRows(root, chosen, filter.trim().toLowerCase());
  const rows = all.slice(0, MAX_ROWS);
  const stop = rows.find(({ node }) => node.scope === selected) ?? rows[0];
  const setOpen = ({ scope }: ScopeNode, open: boolean): void => setChosen(new Map(chosen).set(scope, open));
  const onKey = (event: KeyboardEvent, { node }: TreeRow): void => {
    if (event.key === 'ArrowRight' || event.key === 'ArrowLeft') setOpen(node, event.key === 'ArrowRight');
    else if (event.key === 'Enter' || event.key === ' ') onSelect(node);
    else return;
    event.preventDefault();
  };
  const onClick = ({ target }: MouseEvent, { node, open }: TreeRow): void =>
    node.children.length > 0 && (target as Element).closest('.twist') ? setOpen(node, !open) : onSelect(node);
  return (
    <div class="tree">
      <div class="branch heading" aria-hidden="true">
        <span>Scope</span>
        <span class="figure">Events/s</span>
        <span class="figure">Size</span>
        <span class="figure">Traffic</span>
      </div>
      <div role="tree" aria-label="Scope tree" onKeyDown={moveFocus}>
        {rows.map((row) => (
          <div
            key={row.node.scope}
            class="branch"
            role="treeitem"
            data-item
            title={row.node.scope}
            tabIndex={row === stop ? 0 : -1}
            aria-level={row.depth + 1}
            aria-expanded={row.node.children.length > 0 ? row.open : undefined}
            aria-selected={row.node.scope === selected}
            onClick={(event) => onClick(event, row)}
            onKeyDown={(event) => onKey(event, row)}
          >
            <span class="name" style={{ paddingLeft: `${Math.min(row.depth, 10) * 14}px` }}>
              <span class="twist">{row.node.children.length > 0 && <Icon name="chevron" />}</span>
              {row.node.name}
              {row.node.isMethod ? (
                '()'
              ) : (
                <small>{escapeControls(row.node.wireSchema.replace(/.*\./, ''))}</small>
              )}
            </span>
            <Figures node={row.node} />
          </div>
        ))}
      </div>
      {all.length === 0 && <p class="note remark">No scope has that in its name.</p>}
      {all.length > MAX_ROWS && (
        <p class="note remark">{all.length - MAX_ROWS} more. Narrow them with the filter.</p>
      )}
      {survey.partial && (
        <p class="note remark">The bus has more scopes or participants than the console lists.</p>
      )}
    </div>
  );
}
