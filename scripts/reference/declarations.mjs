// Reads the declaration files of the last build. tsc lays them out regularly, so lines tell their structure.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const BUILT = join(PROJECT, 'dist/src');

const STATEMENT =
  /^(\/\*\*(?:(?!\*\/).)*\*\/\n)?((?:export|declare|interface|type) .*?)(?=^[^\s})\]>]|$(?!.))/gms;

/** Each `{ name, exported, comment, source, path }` that a module declares itself. */
function declaredIn(path) {
  return [...readFileSync(path, 'utf8').matchAll(STATEMENT)].flatMap(([, comment = '', source]) => {
    const [, exported, name] = /^(export )?(?:declare )?(?:abstract )?\w+ (\w+)/.exec(source) ?? [];
    const open = source.trim().replace(/^ +(?:#private|private .*);\n/gm, '');
    return name ? [{ name, exported: Boolean(exported), comment, source: open, path }] : [];
  });
}

/** What a module exports, followed through its re-exports. */
function exportedBy(path, wanted) {
  const isWanted = (name) => !wanted || wanted.includes(name);
  const own = declaredIn(path).filter(({ name, exported }) => exported && isWanted(name));
  const passedOn = [
    ...readFileSync(path, 'utf8').matchAll(/^export (?:type )?(?:\*|\{(.*?)\}) from '(.*)\.js'/gm),
  ].flatMap(([, list, module]) =>
    exportedBy(join(dirname(path), `${module}.d.ts`), list?.match(/\w+/g).filter(isWanted) ?? wanted),
  );
  return [...own, ...passedOn];
}

/** `entry` is the path of an entry point below `src/`, without its extension. */
export const exportsOf = (entry) => exportedBy(join(BUILT, `${entry}.d.ts`));

/** The base of a class or interface: in its own file, or else in one that it imports. */
export function baseOf({ source, path }) {
  const name = /^.* extends (?:Omit<)?(\w+)[^>]*(?:<.*>|>)? \{$/.exec(source.split('\n')[0])?.[1];
  const module = new RegExp(`^import .*\\b${name}\\b.* from '(\\..*)\\.js'`, 'm').exec(
    readFileSync(path, 'utf8'),
  )?.[1];
  const candidates = module ? exportedBy(join(dirname(path), `${module}.d.ts`)) : declaredIn(path);
  return candidates.find((declaration) => declaration.name === name);
}
