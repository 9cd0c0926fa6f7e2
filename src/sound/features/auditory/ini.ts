import { InputError } from '../../../errors.js';

/** A line of a file, numbered from 1. */
export interface Line {
  number: number;
  text: string;
}

/** `key = value`. A value written as `<<<TAG` has the lines up to `TAG` as its block. */
export interface Setting {
  line: number;
  /** In lower case. */
  key: string;
  value: string;
  block?: Line[];
}

export function faultAt(source: string, line: number, message: string): InputError {
  return new InputError(`${source}, line ${line}: ${message}`);
}

const withoutComment = (text: string): string => text.replace(/(^|\s)[#;].*/s, '').trim();

const unquoted = (text: string): string => /^(["'])(.*)\1$/.exec(text)?.[2] ?? text;

/** Reads the settings in AIM-C's dialect of INI. `source` names the file in errors. */
export function parseSettings(lines: readonly Line[], source: string): Setting[] {
  const settings: Setting[] = [];
  for (let index = 0; index < lines.length; index++) {
    const { number: line } = lines[index];
    const text = withoutComment(lines[index].text);
    if (text === '') continue;
    const equals = text.indexOf('=');
    if (equals < 1) {
      throw faultAt(
        source,
        line,
        `Expected "key = value", not "${text.slice(0, 60)}". Start a comment with #.`,
      );
    }
    const key = text.slice(0, equals).trim().toLowerCase();
    const value = unquoted(text.slice(equals + 1).trim());
    if (!value.startsWith('<<<')) {
      settings.push({ line, key, value });
      continue;
    }
    const tag = value.slice('<<<'.length).trim();
    const first = ++index;
    while (index < lines.length && withoutComment(lines[index].text).toLowerCase() !== tag.toLowerCase())
      index++;
    if (index === lines.length)
      throw faultAt(source, line, `This block never ends. Close it with a line "${tag}".`);
    settings.push({ line, key, value, block: lines.slice(first, index) });
  }
  return settings;
}
