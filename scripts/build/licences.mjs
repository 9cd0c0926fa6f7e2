import { existsSync, readFileSync } from 'node:fs';

/** Some packages have their licence only at the end of their README. */
function licenceOf(name) {
  const folder = `node_modules/${name}`;
  if (existsSync(`${folder}/LICENSE`)) return readFileSync(`${folder}/LICENSE`, 'utf8');
  return readFileSync(`${folder}/README.md`, 'utf8').split(/^#+ licen[cs]e$/im)[1];
}

/** The licences of the packages in a bundle, from esbuild's metafile. */
export function noticesOf({ outputs: bundles }) {
  const paths = Object.values(bundles).flatMap((bundle) => Object.keys(bundle.inputs));
  const names = paths.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
  return [...new Set(names)].map((name) => `${name}:\n${licenceOf(name).trim()}\n`).join('\n');
}
