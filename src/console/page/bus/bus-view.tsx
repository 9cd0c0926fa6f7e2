import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Survey } from '../../protocol.js';
import { usePoll } from '../hooks.js';
import { Empty, Panel, Problem } from '../panels.js';
import type { ViewProps } from '../view.js';
import { CallForm } from './call-form.js';
import { Events } from './events.js';
import { componentsIn, Parameters } from './parameters.js';
import { Participants } from './participants.js';
import { ScopeTree } from './scope-tree.js';
import type { ScopeNode } from './tree.js';

const NOTHING: Survey = { members: [], traffic: [], partial: false };

export function BusView(props: ViewProps): JSX.Element {
  const { link, overview, online } = props;
  const [survey, setSurvey] = useState(NOTHING);
  const [measure, setMeasure] = useState(overview.local);
  const [filter, setFilter] = useState('');
  const [scope, setScope] = useState<string>();
  const [method, setMethod] = useState('');
  const [component, setComponent] = useState('');
  const problem = usePoll(online ? () => link.ask('survey', { measure }) : undefined, setSurvey, 1000, [
    measure,
  ]);
  const select = (node: ScopeNode): void => {
    setScope(node.scope);
    if (node.isMethod) setMethod(node.scope.slice(0, -1));
    setComponent(componentsIn(survey.members).findLast((name) => node.scope.startsWith(name)) ?? component);
  };
  const tools = (
    <>
      <input
        type="search"
        aria-label="Filter the scopes"
        placeholder="Filter"
        value={filter}
        onInput={(event) => setFilter(event.currentTarget.value)}
      />
      <label class="switch">
        <input type="checkbox" checked={measure} onChange={() => setMeasure(!measure)} /> Measure
      </label>
    </>
  );
  return (
    <div class="view bus">
      <Panel name="Scopes" class="scopes" tools={tools}>
        <Problem text={problem} />
        {!overview.local && (
          <p class="note remark">
            This bus is on another machine. Measuring brings all its traffic to <code>rsb web</code>.
          </p>
        )}
        <ScopeTree survey={survey} filter={filter} selected={scope} onSelect={select} />
      </Panel>
      {scope ? (
        <Events {...props} key={scope} scope={scope} />
      ) : (
        <Panel name="Events" class="events">
          <Empty icon="text" title="Choose a scope">
            <p>Its events appear here, decoded. Choosing a method fills in the form below.</p>
          </Empty>
        </Panel>
      )}
      <Participants members={survey.members} scope={scope ?? '/'} />
      <CallForm {...props} members={survey.members} method={method} onMethod={setMethod} />
      <Parameters {...props} members={survey.members} chosen={component} onChoose={setComponent} />
    </div>
  );
}
