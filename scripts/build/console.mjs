// Type-checks and bundles the console's page. It fails on a Node import.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

const PAGE = 'src/console/page';
const SOURCES = ['index.html', 'icon.svg', 'style.css', 'main.tsx', 'hearing/capture-worklet.ts'];

export const inputs = ['src', 'tsconfig.json'];
export const outputs = ['dist/web/console'];

/** Some packages have their licence only at the end of their README. */
function licenceOf(name) {
  const folder = `node_modules/${name}`;
  if (existsSync(`${folder}/LICENSE`)) return readFileSync(`${folder}/LICENSE`, 'utf8');
  return readFileSync(`${folder}/README.md`, 'utf8').split(/^#+ licen[cs]e$/im)[1];
}

function noticesOf({ outputs: bundles }) {
  const paths = Object.values(bundles).flatMap((bundle) => Object.keys(bundle.inputs));
  const names = paths.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
  return [...new Set(names)].map((name) => `${name}:\n${licenceOf(name).trim()}\n`).join('\n');
}

export async function build() {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', PAGE], {
    stdio: ['ignore', 2, 2],
  });
  const esbuild = await import('esbuild');
  rmSync(outputs[0], { recursive: true, force: true });
  const { metafile } = await esbuild.build({
    entryPoints: SOURCES.map((name) => `${PAGE}/${name}`),
    entryNames: '[name]',
    outdir: outputs[0],
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    platform: 'browser',
    format: 'esm',
    target: 'es2022',
    minify: true,
    metafile: true,
    logLevel: 'warning',
  });
  writeFileSync(`${outputs[0]}/LICENSES.txt`, noticesOf(metafile));
}
