// The table at the end of docs/licences.md, from the lock file.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT } from './declarations.mjs';

const PAGE = 'docs/licences.md';
const LAST_WRITTEN_LINE = 'from `package-lock.json`.\n';

const read = (path) => readFileSync(join(PROJECT, path), 'utf8');

function table(heading, packages) {
  const licences = [...new Set(packages.map(({ license }) => license))].sort();
  const rows = licences.map((licence) => {
    const names = packages.filter(({ license }) => license === licence).map(({ name }) => `\`${name}\``);
    return `| ${licence ?? 'None declared'} | ${[...new Set(names)].sort().join(', ')} |\n`;
  });
  return `\n### ${heading}\n\n| Licence | Packages |\n|---|---|\n${rows.join('')}`;
}

/** The page's path and its text. What comes before the tables is kept. */
export function licencePage() {
  const { '': own, ...locked } = JSON.parse(read('package-lock.json')).packages;
  const all = Object.entries(locked).map(([path, facts]) => ({
    ...facts,
    name: path.split('node_modules/').at(-1),
  }));
  const isPeer = ({ name }) => name in { ...own.peerDependencies, ...own.optionalDependencies };
  const rest = all.filter((one) => !isPeer(one));
  const text = read(PAGE);
  return [
    PAGE,
    text.slice(0, text.indexOf(LAST_WRITTEN_LINE) + LAST_WRITTEN_LINE.length) +
      table(
        'Installed with rsb-node, directly or by another package',
        rest.filter(({ dev }) => !dev),
      ) +
      table('Optional: each serves one feature', all.filter(isPeer)) +
      table(
        'For building and testing; Preact is also copied into the console',
        rest.filter(({ dev, name }) => dev && name in own.devDependencies),
      ),
  ];
}
