// The one rule for the names that people give to sounds.
import { InputError } from '../errors.js';
import { shown } from './parts/options.js';

const LONGEST_LABEL = 200;

/** No class: teaching it marks a false alarm. */
export const FALSE_ALARM_LABEL = 'false-alarm';

/** The same for labels that differ only in letter case, spaces or how accents are stored. */
export const labelKey = (label: string): string => label.normalize().toLowerCase().replace(/\s+/g, '');

export const meansFalseAlarm = (label: string): boolean => /^false[-_]?alarm$/.test(labelKey(label));

/** "Doorbell" means a known "doorbell", which would otherwise be trained against itself. */
export const spelling = (name: string, labels: readonly string[]): string =>
  labels.find((label) => labelKey(label) === labelKey(name)) ?? name;

/** A name that a class can be given. */
export function checkedLabel(label: unknown): string {
  const name = typeof label === 'string' ? label.trim() : '';
  if (name === '' || name.length > LONGEST_LABEL) {
    throw new InputError(
      `A class needs a name of 1 to ${LONGEST_LABEL} characters, such as "doorbell", not ${shown(label)}.`,
    );
  }
  if (name === '*') throw new InputError('"*" stands for all classes. Give this one another name.');
  return name;
}

/** The class that `label` means. */
export function knownLabel(label: unknown, labels: readonly string[]): string {
  const name = spelling(String(label).trim(), labels);
  if (labels.includes(name)) return name;
  const remedy = labels.length > 0 ? `Its classes are: ${labels.join(', ')}` : 'It has none yet';
  throw new InputError(`The model has no class ${shown(label)}. ${remedy}.`);
}
