// When one of these fails, "npm run docs" rewrites the generated pages and says what is missing.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { apiPages, bareMembers, undocumented } from '../../scripts/reference/api.mjs';
import { licencePage } from '../../scripts/reference/licences.mjs';
import { PROJECT } from '../support/processes.js';

const read = (path) => readFileSync(join(PROJECT, path), 'utf8');
const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);

test.for([...apiPages(), licencePage()])('%s is current; if not, run "npm run docs"', ([page, text]) => {
  expect(read(page)).toBe(text);
});

test('the reference has an entry for every value that an entry point exports', async () => {
  for (const [page, entry] of Object.entries({
    bus: 'index',
    component: 'component-api',
    sound: 'sound/index',
  })) {
    const values = Object.keys(await import(join(PROJECT, `dist/src/${entry}.js`)));
    expect(matches(read(`docs/api/${page}.md`), /^## (\w+)/gm)).toEqual(expect.arrayContaining(values));
  }
});

test('every export and every member of one has a doc comment', () => {
  const source =
    'class A {\n    /** Said. */\n    said(): void;\n    get unsaid(): number;\n    readonly bare?: 1;\n}';
  expect(bareMembers({ source })).toEqual(['unsaid', 'bare']);
  expect(undocumented()).toEqual([]);
});

test('the page of errors has a row for each code of an error or a warning, and for no other', () => {
  const inSource = ['src', 'components'].flatMap((folder) =>
    readdirSync(join(PROJECT, folder), { recursive: true })
      .filter((name) => /\.tsx?$/.test(name))
      .flatMap((name) =>
        matches(
          read(join(folder, name)),
          /(?:\b(?:super|RsbError|warn)\(|\bcode:|#skip\([^,]+,)\s*'([A-Z_]+)'/g,
        ),
      ),
  );
  const released = matches(read('test/release/surface/error-codes.txt'), /^(\w+)$/gm);
  const rows = matches(read('docs/errors.md'), /^\| `([A-Z_]+)` \|/gm);
  expect(rows.sort()).toEqual([...new Set([...released, ...inSource])].sort());
});

test('every dependency is listed with a licence, and each under the LGPL is pointed out', () => {
  const manifest = JSON.parse(read('package.json'));
  const [written, tables] = read('docs/licences.md').split('## All packages');
  const listed = (rows) => matches(tables, rows).flatMap((row) => matches(row, /`(.*?)`/g));
  const wanted = Object.entries(manifest).flatMap(([key, names]) =>
    /dependencies$/i.test(key) ? Object.keys(names) : [],
  );
  expect(listed(/^\| (?!None declared)(.*)/gm)).toEqual(expect.arrayContaining(wanted));
  expect(listed(/^\| (.*(?<!L)GPL.*)/gm)).toEqual([]);
  expect(listed(/^\| (LGPL.*)/gm).filter((name) => !written.includes(name))).toEqual([]);
});
