// The API reference: a page for each entry point, from the doc comments.
import { baseOf, exportsOf } from './declarations.mjs';

const ENTRIES = [
  ['bus', 'rsb-node', 'index', 'The bus for Node. [Using the bus](../bus.md) introduces it.'],
  [
    'component',
    'rsb-node/component',
    'component-api',
    'What a component is made of. [Writing components](../writing-components.md) introduces it.',
  ],
  [
    'sound',
    'rsb-node/sound',
    'sound/index',
    'Audio files, training and recognition, without a bus. [Teach it your sounds](../teach.md) introduces it.',
  ],
  [
    'browser',
    'rsb-node/browser',
    'browser',
    'The bus for a web page. It exports the same names as [`rsb-node`](bus.md), and only these differ.',
  ],
];

/** A type and a value of one name, or the overloads of a function, make one entry. */
function byName(declarations) {
  const entries = new Map();
  for (const one of declarations) entries.set(one.name, [...(entries.get(one.name) ?? []), one]);
  return [...entries].sort(([a], [b]) => a.localeCompare(b, 'en'));
}

/** The exports, and the bases that are not exported but hand their members down. */
function entriesOf(entry) {
  const found = exportsOf(entry);
  for (const declaration of found) {
    const base = baseOf(declaration);
    if (base && !found.some(({ name }) => name === base.name)) found.push({ ...base, isBase: true });
  }
  const inMain =
    entry === 'browser' ? entriesOf('index').flatMap(([, parts]) => parts.map(({ path }) => path)) : [];
  return byName(found.filter(({ path }) => !inMain.includes(path)));
}

const proseOf = (comment) => comment.replace(/^\/\*\*\s*|\s*\*\/\n$/g, '').replace(/^ \* ?|^\* /gm, '');

function section([name, parts]) {
  const described = parts.find(({ comment }) => comment);
  const code = parts
    .map(
      (part) => (part === described ? '' : part.comment) + part.source.replace(/^(export )?(declare )?/, ''),
    )
    .join('\n')
    .replace(/import\("[^"]*"\)\./g, '')
    .replace(/^(?: {4})+/gm, (indent) => indent.slice(indent.length / 2));
  const note = parts[0].isBase ? ' This name is not exported, but others inherit its members.' : '';
  return `## ${name}\n\n${proseOf(described?.comment ?? '')}${note}\n\n\`\`\`ts\n${code}\n\`\`\`\n`;
}

/** The text of each page, by its path in the project. */
export function apiPages() {
  return ENTRIES.map(([page, module, entry, purpose]) => {
    const entries = entriesOf(entry);
    const index = entries.map(([name]) => `[${name}](#${name.toLowerCase()})`).join(', ');
    const head = `# \`${module}\`\n\n${purpose}\n\`npm run docs\` makes this page from the doc comments in the source.\n`;
    return [`docs/api/${page}.md`, [head, `${index}\n`, ...entries.map(section)].join('\n')];
  });
}

const MEMBER = /(\*\/)?\n {4}(?:(?:static|readonly|abstract|get|set) )*(\w+|\[[\w.]+\])\??[:(<]/g;
/** A value of a protobuf enum is described by the enum, and an option by the help that it holds. */
const SELF_EXPLAINING = /\n {4}readonly (?:[A-Z\d_]+: \d+;|\w+: \{\n(?: {8}.*\n)*? {8}(?:readonly )?help: )/g;

/** The members whose first declaration has no comment. A constructor is described by its class. */
export function bareMembers({ source }) {
  if (/^(export )?(declare )?function /.test(source)) return [];
  const seen = new Set(['constructor']);
  return [...source.replace(SELF_EXPLAINING, '').matchAll(MEMBER)]
    .filter(([, comment, name]) => !seen.has(name) && seen.add(name) && !comment)
    .map(([, , name]) => name);
}

/** Each export and member without a doc comment, as `FILE: NAME`. */
export function undocumented() {
  const bare = ENTRIES.flatMap(([, , entry]) => entriesOf(entry)).flatMap(([name, parts]) => {
    const file = parts[0].path.replace(/^.*dist\/(src\/.*)\.d\.ts$/, '$1.ts');
    const own = parts.some(({ comment }) => comment) ? [] : [name];
    return [...own, ...parts.flatMap(bareMembers).map((member) => `${name}.${member}`)].map(
      (what) => `${file}: ${what}`,
    );
  });
  return [...new Set(bare)];
}
