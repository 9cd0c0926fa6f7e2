// Rewrites the generated pages of the manual from the last build, and names what lacks a doc comment.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { apiPages, undocumented } from './reference/api.mjs';
import { PROJECT } from './reference/declarations.mjs';
import { licencePage } from './reference/licences.mjs';

for (const [page, text] of [...apiPages(), licencePage()]) {
  mkdirSync(dirname(join(PROJECT, page)), { recursive: true });
  writeFileSync(join(PROJECT, page), text);
}
for (const name of undocumented()) {
  console.error(`${name} has no doc comment.`);
  process.exitCode = 1;
}
