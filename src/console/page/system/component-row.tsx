import type { JSX } from 'preact';
import type { ComponentStatus } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { IconButton } from '../controls.js';
import { plural } from '../format.js';
import { Icon } from '../icon.js';

export type Verb = 'start' | 'stop' | 'restart';

const STATES = ['unknown', 'starting', 'running', 'external', 'unresponsive', 'stopped'];

interface Props {
  status: ComponentStatus;
  selected: boolean;
  disabled: boolean;
  onSelect(): void;
  onCommand(verb: Verb): void;
}

export function ComponentRow({ status, selected, disabled, onSelect, onCommand }: Props): JSX.Element {
  const { detail, host, pid, restarts, failed } = status;
  const name = escapeControls(status.name);
  const state = STATES.includes(status.state) ? status.state : 'unknown';
  const facts = [detail, host && `on ${host}`, pid && `pid ${pid}`, restarts && plural(restarts, 'restart')];
  const stopped = state === 'stopped' && !status.restarting;
  return (
    <li class={selected ? 'selected' : undefined}>
      <button type="button" class="component" aria-pressed={selected} title="Show its log" onClick={onSelect}>
        <strong>{name}</strong>
        <span class="note">{escapeControls(facts.filter(Boolean).join(' · '))}</span>
      </button>
      <span class={`state ${state}${failed ? ' failed' : ''}`}>{state}</span>
      <button
        type="button"
        class="command"
        aria-label={`${stopped ? 'Start' : 'Stop'} ${name}`}
        disabled={disabled || state === 'external'}
        // By the second half of a double click, the button may mean the opposite.
        onClick={({ detail: clicks }) => clicks < 2 && onCommand(stopped ? 'start' : 'stop')}
      >
        <Icon name={stopped ? 'play' : 'stop'} /> {stopped ? 'Start' : 'Stop'}
      </button>
      <IconButton
        icon="restart"
        class="square"
        name={`Restart ${name}`}
        title="Restart"
        disabled={disabled || stopped}
        onClick={() => onCommand('restart')}
      />
    </li>
  );
}
