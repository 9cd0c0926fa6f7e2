import type { JSX } from 'preact';
import type { HistoryQueryFields, HistorySummary } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { RANGES, type RangeName } from './range.js';

/** An empty text allows any. */
export interface Choices {
  range: RangeName;
  source: string;
  robot: string;
  kind: string;
}

export const USUAL_CHOICES: Choices = { range: 'day', source: '', robot: '', kind: '' };

const KINDS: Record<string, [title: string, query: HistoryQueryFields]> = {
  '': ['Any confidence', {}],
  sure: ['80% or more', { minConfidence: 0.8 }],
  likely: ['50% or more', { minConfidence: 0.5 }],
  unsure: ['50% or less', { maxConfidence: 0.5 }],
  corrected: ['Corrected only', { corrected: true }],
};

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
  onChange(choices: Choices): void;
}

export function Filters({ summary: { sources, robots }, choices, onChange }: Props): JSX.Element {
  const select = (key: keyof Choices, name: string, options: SelectProps['options']): JSX.Element => (
    <Select
      name={name}
      value={choices[key]}
      options={options}
      onChange={(value) => onChange({ ...choices, [key]: value })}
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
