// Bundles `rsb-node/browser` into one ES module, for pages that use no bundler. It fails on a Node import.
import { writeFileSync } from 'node:fs';
import { noticesOf } from './licences.mjs';

export const inputs = ['src'];
export const outputs = ['dist/web/rsb.js'];

export async function build() {
  const esbuild = await import('esbuild');
  const { metafile } = await esbuild.build({
    metafile: true,
    entryPoints: ['src/browser.ts'],
    outfile: outputs[0],
    bundle: true,
    platform: 'browser',
    format: 'esm',
    target: 'es2022',
    minify: true,
    // Errors take their names from their classes.
    keepNames: true,
    logLevel: 'warning',
  });
  writeFileSync('dist/web/LICENSES.txt', noticesOf(metafile));
}
