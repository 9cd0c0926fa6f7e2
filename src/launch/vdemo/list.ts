import { InputError } from '../../errors.js';
import { destinationOf } from '../plan.js';
import { type EntryOptions, parseOptions } from './options.js';

/** A component in VDEMO_components. */
export interface ListEntry extends Omit<EntryOptions, 'warnings'> {
  /** Its place among all entries, tabs and blank ones included. */
  index: number;
  script: string;
  title: string;
  /** As written. */
  host: string;
  /** For ssh; empty for this machine. */
  destination: string;
  tab: string;
}

const brief = (text: string): string => text.trim().replace(/\s+/g, ' ').slice(0, 80);
const splitAt = (separator: string, text: string): string[] =>
  text.split(new RegExp(`(?<!\\\\)${separator}`)).map((part) => part.replaceAll(`\\${separator}`, separator));

/** Whether what reads as a tab is more likely the rest of the options before it. */
function isCutOff(tab: string, optionsBefore: string | undefined): boolean {
  if (optionsBefore === undefined) return false;
  const endsInValue = /(?:^|\s)(?:-v\s+\S+|--\s.*\S)$/s.test(optionsBefore);
  return (endsInValue && /^\S/.test(tab)) || /\s-[a-zA-Z](?:\s|$)/.test(tab);
}

function entryOf(
  fields: string[],
  place: Pick<ListEntry, 'index' | 'tab'>,
  warn: (text: string) => void,
): ListEntry {
  if (fields.length !== 3) {
    throw new InputError(
      `it has ${fields.length} fields, but a component is NAME,HOST,OPTIONS. End each entry with a colon, ` +
        'and write a comma or colon in a value as \\, or \\:',
    );
  }
  const [script, host] = fields.map((field) => field.trim());
  if (!/^[^\s\p{Cc}]+$/u.test(script)) {
    throw new InputError(
      'its name is empty or has blanks. The list has no comments, and a tab ends with a colon',
    );
  }
  const { warnings, title, ...options } = parseOptions(fields[2]);
  for (const warning of warnings) warn(warning);
  return { ...options, ...place, script, host, destination: destinationOf(host), title: title || script };
}

/** Reads the value of VDEMO_components. `master` is named in errors and warnings. */
export function parseComponentList(
  list: string,
  master: string,
): { entries: ListEntry[]; warnings: string[] } {
  const entries = new Map<string, ListEntry>();
  const warnings: string[] = [];
  const texts = splitAt(':', list);
  let tab = '';
  for (const [index, text] of texts.entries()) {
    const about = (entry: string, message: string): string =>
      `${master}: the entry "${brief(entry)}": ${message.replace(/\.$/, '')}.`;
    const fields = splitAt(',', text);
    if (fields.length === 1) {
      if (!text.trim()) continue;
      tab = brief(text);
      const before = texts[index - 1] ?? '';
      if (isCutOff(text, splitAt(',', before)[2])) {
        warnings.push(
          about(before, `a colon cuts its options short, and "${tab}" becomes a tab. Write \\: to keep it`),
        );
      }
      continue;
    }
    try {
      const entry = entryOf(fields, { index, tab }, (warning) => warnings.push(about(text, warning)));
      const identity = `${entry.title}\0${entry.destination}`;
      if (!entries.has(identity)) entries.set(identity, entry);
      else
        warnings.push(
          about(text, 'left out, since its title is taken on that host. Give it another with -t'),
        );
    } catch (error) {
      throw error instanceof InputError ? new InputError(about(text, error.message)) : error;
    }
  }
  return { entries: [...entries.values()], warnings };
}
