// Type-checks and bundles the console's page. It fails on a Node import.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { noticesOf } from './licences.mjs';

const PAGE = 'src/console/page';
const SOURCES = ['index.html', 'icon.svg', 'style.css', 'main.tsx', 'hearing/capture-worklet.ts'];

export const inputs = ['src', 'tsconfig.json'];
export const outputs = ['dist/web/console'];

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
