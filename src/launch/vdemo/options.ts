import { InputError } from '../../errors.js';
import type { PlannedComponent } from '../plan.js';
import { type ShellWord, splitWords } from './shell-words.js';

/** What the options of a list entry ask for. */
export interface EntryOptions {
  settings: Partial<PlannedComponent> & { groups: string[] };
  title?: string;
  /** NAME=VALUE each. */
  variables: ShellWord[];
  args: ShellWord[];
  display: boolean;
  warnings: string[];
}

const FLAGS: Record<string, Partial<PlannedComponent>> = {
  '-l': { log: true },
  '-n': { auto: false },
  '-Q': { quit: true },
  '-R': { restart: 'always' },
  '-r': { restart: 'ask' },
};
const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)$/;
const MAX_SECONDS = 86_400;

function milliseconds(option: string, text: string): number {
  if (NUMBER.test(text) && Number(text) <= MAX_SECONDS) return Math.max(0, Number(text) * 1000);
  throw new InputError(`${option} needs a number of seconds up to ${MAX_SECONDS}, not "${text}"`);
}

const WITH_VALUE: Record<string, (value: ShellWord, options: EntryOptions) => unknown> = {
  '-w': ({ text }, { settings }) => Object.assign(settings, { wait: milliseconds('-w', text) || Infinity }),
  '-W': ({ text }, { settings }) => Object.assign(settings, { delay: milliseconds('-W', text) }),
  '-d': ({ text }) => milliseconds('-d', text),
  '-g': ({ text }, { settings }) => settings.groups.push(text.toLowerCase()),
  '-t': ({ text }, options) => Object.assign(options, { title: text }),
  '-L': ({ text }, { settings }) => {
    if (!/^[+-]?\d{1,9}$/.test(text)) throw new InputError(`-L needs a whole number, not "${text}"`);
    settings.level = Number(text);
  },
  '-v': (word, { variables }) => {
    if (!/^[a-z_]\w*=/i.test(word.text)) throw new InputError(`-v needs NAME=VALUE, not "${word.text}"`);
    variables.push(word);
  },
};

/** The messages of its errors and warnings are meant to follow the entry's name. */
export function parseOptions(text: string): EntryOptions {
  const options: EntryOptions = {
    settings: { groups: [] },
    variables: [],
    args: [],
    display: false,
    warnings: [],
  };
  const words = splitWords(text);
  for (let word = words.shift(); word; word = words.shift()) {
    const option = word.text;
    if (Object.hasOwn(FLAGS, option)) Object.assign(options.settings, FLAGS[option]);
    else if (Object.hasOwn(WITH_VALUE, option)) {
      const value = words.shift();
      if (!value) throw new InputError(`${option} needs a value`);
      WITH_VALUE[option](value, options);
    } else if (option === '-x') options.display = true;
    else if (option === '--') options.args = words.splice(0);
    else if (option === '-c') {
      if (NUMBER.test(words[0]?.text ?? '')) words.shift();
      options.warnings.push('-c is obsolete and has no effect');
    } else {
      const known = [...Object.keys(WITH_VALUE), ...Object.keys(FLAGS), '-x'].join(' ');
      throw new InputError(`there is no option "${option}". The options are ${known}`);
    }
  }
  for (const { text: value } of [...options.variables, ...options.args]) {
    if (/\$\(|`/.test(value))
      options.warnings.push(`"${value}" is passed as text; commands in it are not run`);
  }
  return options;
}
