import type { JSX } from 'preact';
import type { HistoryQueryFields, HistorySummary } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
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

interface SelectProps {
  name: string;
  value: string;
  options: readonly (readonly [value: string, title: string])[];
  onChange(value: string): void;
}

export function Select({ name, value, options, onChange }: SelectProps): JSX.Element {
  return (
    <select aria-label={name} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
      {/* What is chosen stays in sight while the database cannot list it. */}
      {!options.some(([option]) => option === value) && (
        <option value={value}>{escapeControls(value)}</option>
      )}
      {options.map(([option, title]) => (
        <option key={option} value={option}>
          {escapeControls(title)}
        </option>
      ))}
    </select>
  );
}

export const anyOr = (any: string, names: readonly string[]): SelectProps['options'] => [
  ['', any],
  ...names.map((name) => [name, name] as const),
];

interface Props {
  summary: HistorySummary;
  choices: Choices;
  onChange(changes: Partial<Choices>): void;
}

export function Filters({ summary: { sources, robots }, choices, onChange }: Props): JSX.Element {
  const select = (key: keyof Choices, name: string, options: SelectProps['options']): JSX.Element => (
    <Select
      name={name}
      value={choices[key]}
      options={options}
      onChange={(value) => onChange({ [key]: value, ...(key === 'range' && { at: '' }) })}
    />
  );
  return (
    <>
      {(robots.length > 1 || choices.robot) && select('robot', 'Robot', anyOr('All robots', robots))}
      {(sources.length > 1 || choices.source) && select('source', 'Source', anyOr('All sources', sources))}
      {select(
        'kind',
        'Confidence',
        Object.entries(KINDS).map(([kind, [title]]) => [kind, title]),
      )}
      {select(
        'range',
        'Time',
        Object.entries(RANGES).map(([range, { title }]) => [range, title]),
      )}
    </>
  );
}
