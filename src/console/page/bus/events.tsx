import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatSize } from '../../../payload/text/literals.js';
import { escapeControls } from '../../../printable.js';
import type { EventBatch, EventSummary } from '../../protocol.js';
import { moveFocus } from '../controls.js';
import { clockTime, randomName } from '../format.js';
import { usePoll } from '../hooks.js';
import { Icon } from '../icon.js';
import { Empty, Facts, Panel, Problem } from '../panels.js';
import type { ViewProps } from '../view.js';

const MAX_EVENTS = 100;
const SUMMARY_LENGTH = 200;
const WATCHER = randomName(8);

/** A replayed event comes twice with one id. */
type Row = EventSummary & { key: number };

function Details({ event }: { event: EventSummary }): JSX.Element {
  const entries = [
    ['scope', event.scope],
    ['type', event.wireSchema],
    ['id', event.eventId],
    ...event.header,
  ];
  return (
    <div class="details">
      <pre>{event.lines.join('\n') || '(no payload)'}</pre>
      <Facts entries={entries} />
    </div>
  );
}

function Summary({ event, scope }: { event: EventSummary; scope: string }): JSX.Element {
  const origin =
    `${event.scope.slice(scope.length)} ${event.retained ? 'retained' : escapeControls(event.method)}`.trim();
  const text = event.lines.map((line) => line.trimStart()).join(' ');
  return (
    <>
      <time>{clockTime(event.createTime, true)}</time>
      <code>
        {origin && <em>{origin}</em>}
        {text.slice(0, SUMMARY_LENGTH)}
      </code>
      <span class="note">{formatSize(event.size)}</span>
    </>
  );
}

/** The newest events of a scope. Opening one holds the list still. */
export function Events({ link, online, scope }: ViewProps & { scope: string }): JSX.Element {
  const [{ rows, skipped }, setFeed] = useState({ rows: [] as Row[], skipped: 0 });
  const [paused, setPaused] = useState(false);
  const [opened, setOpened] = useState<Row>();
  const held = paused || opened !== undefined;
  const take = (batch: EventBatch): void =>
    setFeed((feed) => {
      const isNew = ({ retained, eventId }: EventSummary): boolean =>
        !retained || !feed.rows.some((row) => row.eventId === eventId);
      const added = batch.events.filter(isNew).map((event, index) => ({
        ...event,
        key: (feed.rows[0]?.key ?? 0) + 1 + index,
      }));
      const all = [...added.reverse(), ...feed.rows];
      return added.length > 0
        ? { rows: all.slice(0, MAX_EVENTS), skipped: feed.skipped + batch.skipped }
        : feed;
    });
  const ask = (): Promise<EventBatch> => link.ask('events', { watcher: WATCHER, scope });
  const problem = usePoll(online && !held ? ask : undefined, take, 300, []);
  const toggle = (): void => {
    setPaused(!held);
    setOpened(undefined);
  };
  const tools = (
    <>
      {skipped > 0 && <span class="note">sampled: {skipped.toLocaleString('en')} skipped</span>}
      <button type="button" onClick={toggle}>
        <Icon name={held ? 'play' : 'pause'} /> {held ? 'Resume' : 'Pause'}
      </button>
    </>
  );
  return (
    <Panel name="Events" title="Events on" subject={scope} class="events" tools={tools}>
      <Problem text={problem} />
      {rows.length === 0 && (
        <Empty icon="text" title={held ? 'Paused' : 'Waiting for an event'}>
          <p>Events on this scope and below it appear here, newest first.</p>
        </Empty>
      )}
      <ul class="list" onKeyDown={moveFocus}>
        {rows.map((row) => (
          <li key={row.key}>
            <button
              type="button"
              data-item
              tabIndex={row === (opened ?? rows[0]) ? 0 : -1}
              aria-expanded={row === opened}
              onFocus={() => setPaused(true)}
              onClick={() => setOpened(row === opened ? undefined : row)}
            >
              <Summary event={row} scope={scope} />
            </button>
            {row === opened && <Details event={row} />}
          </li>
        ))}
      </ul>
    </Panel>
  );
}
