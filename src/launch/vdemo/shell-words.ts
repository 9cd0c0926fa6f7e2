import { InputError } from '../../errors.js';
import { quote } from '../hosts/host.js';

export interface ShellWord {
  /** Without its quotes. */
  text: string;
  /** Shell text for it, in which variables and a leading ~ expand but nothing runs. */
  shell: string;
}

const WORD = /(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|[^\s'"\\])+|\S/gs;
const PART = /\\(.)|'([^']*)'|"((?:\\.|[^"\\])*)"|([^'"\\]+)/gs;

function expanding(text: string): string {
  return text.replace(
    /\\([$"\\`])|\$\{([a-z_]\w*)\}|\$([a-z_]\w*)|[^$\\]+|./gis,
    (whole, escaped, braced, bare) => (braced || bare ? `"\${${braced ?? bare}}"` : quote(escaped ?? whole)),
  );
}

function wordOf(source: string): ShellWord {
  const word = { text: '', shell: '' };
  for (const [, escaped, single, double, bare] of source.matchAll(PART)) {
    const literal = escaped ?? single;
    const home = bare !== undefined && word.text === '' ? /^(\w+=)?~(?=\/|$)/.exec(bare) : null;
    word.text += literal ?? bare ?? double.replace(/\\([$"\\`])/g, '$1');
    if (literal !== undefined) word.shell += quote(literal);
    else
      word.shell += expanding(
        home ? `${home[1] ?? ''}\${HOME}${bare.slice(home[0].length)}` : (double ?? bare),
      );
  }
  return { text: word.text, shell: word.shell || "''" };
}

/** Splits the options of a list entry at blanks, with the shell's quotes. */
export function splitWords(options: string): ShellWord[] {
  return (options.match(WORD) ?? []).map((source) => {
    if (/^['"\\]$/.test(source)) {
      throw new InputError(
        `its ${source} is never closed. If a colon or comma is inside, write it as \\: or \\,`,
      );
    }
    return wordOf(source);
  });
}
