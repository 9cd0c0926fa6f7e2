import type { JSX } from 'preact';
import type { HistoryQueryFields, HistorySummary } from '../../../payload/generated/messages.js';
import { type Options, Select } from '../controls.js';
import { useBrowserValue } from '../hooks.js';
import { RANGES, type RangeName } from './range.js';

/** An empty text allows any. */
export interface Choices {
  range: RangeName;
  source: string;
  robot: string;
  kind: string;
  label: string;
  /** When the chosen column of the counts begins. */
  at: string;
  history: string;
}

const USUAL_CHOICES: Choices = {
  range: 'day',
  source: '',
  robot: '',
  kind: '',
  label: '',
  at: '',
  history: '',
};

const KINDS: Record<string, [title: string, query: HistoryQueryFields]> = {
  '': ['Any confidence', {}],
  sure: ['80% or more', { minConfidence: 0.8 }],
  likely: ['50% or more', { minConfidence: 0.5 }],
  unsure: ['50% or less', { maxConfidence: 0.5 }],
  corrected: ['Corrected only', { corrected: true }],
};

/** The choices are kept in the address, so that a reload, Back and a link bring them again. */
export function useChoices(): [Choices, (changes: Partial<Choices>) => void] {
  const given = new URLSearchParams(useBrowserValue(window, 'popstate', () => location.search));
  const keys = Object.keys(USUAL_CHOICES) as (keyof Choices)[];
  const choices: Choices = Object.assign(
    { ...USUAL_CHOICES },
    ...keys.map((key) => given.has(key) && { [key]: given.get(key) }),
  );
  if (!Object.hasOwn(RANGES, choices.range)) choices.range = USUAL_CHOICES.range;
  if (!Object.hasOwn(KINDS, choices.kind)) choices.kind = USUAL_CHOICES.kind;
  const change = (changes: Partial<Choices>): void => {
    const address = new URL(location.href);
    for (const [key, value] of Object.entries(changes)) {
      if (value === USUAL_CHOICES[key as keyof Choices]) address.searchParams.delete(key);
      else address.searchParams.set(key, value);
    }
    history.pushState(null, '', address);
    dispatchEvent(new PopStateEvent('popstate'));
  };
  return [choices, change];
}

export function queryOf({ source, robot, kind }: Choices): HistoryQueryFields {
  return { source: source ? [source] : [], robot: robot ? [robot] : [], ...KINDS[kind][1] };
}

const KIND_OPTIONS = Object.entries(KINDS).map(([kind, [title]]) => [kind, title] as const);
const RANGE_OPTIONS = Object.entries(RANGES).map(([range, { title }]) => [range, title] as const);

interface Props {
  summary: HistorySummary;
  choices: Choices;
  onChange(changes: Partial<Choices>): void;
}

export function Filters({ summary: { sources, robots }, choices, onChange }: Props): JSX.Element {
  const select = (key: keyof Choices, name: string, options: Options): JSX.Element => (
    <Select
      name={name}
      value={choices[key]}
      options={options}
      onChange={(value) => onChange({ [key]: value, ...(key === 'range' && { at: '' }) })}
    />
  );
  return (
    <>
      {(robots.length > 1 || choices.robot) && select('robot', 'Robot', [['', 'All robots'], ...robots])}
      {(sources.length > 1 || choices.source) &&
        select('source', 'Source', [['', 'All sources'], ...sources])}
      {select('kind', 'Confidence', KIND_OPTIONS)}
      {select('range', 'Time', RANGE_OPTIONS)}
    </>
  );
}
