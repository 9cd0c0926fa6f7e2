import { InputError } from '../../errors.js';
import type { Setting } from '../../transport/options.js';
import { hideSecrets } from '../../transport/secrets.js';

/** Names ignore letter case and spaces around their dots, except in a part whose quotes hold a dot. */
function normalName(name: string): string {
  return name
    .trim()
    .replace(/"([^"]*)"/g, (quoted, part: string) => (part.includes('.') ? quoted : part))
    .split(/("[^"]*")/)
    .map((part) => (part.startsWith('"') ? part : part.toLowerCase().replace(/\s*\.\s*/g, '.')))
    .join('');
}

const unquoted = (value: string): string => value.replace(/^(["'])(.*)\1$/s, '$2');

/** Parses the text of an `rsb.conf` into settings by their dotted names. */
export function parseConfFile(text: string, path: string): Map<string, Setting> {
  const settings = new Map<string, Setting>();
  let prefix = '';
  for (const [index, rawLine] of text.split('\n').entries()) {
    const line = rawLine.split('#', 1)[0].trim();
    if (line === '' || line.startsWith(';')) continue;
    const source = `${path}:${index + 1}`;
    const separator = line.indexOf('=');
    if (line.startsWith('[') && line.endsWith(']')) {
      const section = normalName(line.slice(1, -1));
      prefix = section && `${section}.`;
    } else if (separator > 0) {
      const value = unquoted(line.slice(separator + 1).trim());
      settings.set(prefix + normalName(line.slice(0, separator)), { value, source });
    } else {
      const shown = hideSecrets(line).split(/[\s:]/, 1)[0].slice(0, 40);
      throw new InputError(
        `${source}: cannot read the line that starts with "${shown}". Write [section], name = value, or # comment.`,
      );
    }
  }
  return settings;
}
