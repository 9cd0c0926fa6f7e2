// Bundles `rsb call` into one file. It is CommonJS, where a package that the bundle leaves out is
// loaded only when the code that needs it runs.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { noticesOf } from './licences.mjs';

export const inputs = ['dist/src'];
export const outputs = ['dist/call/call.cjs'];

/** Every call needs these, so they are inside. */
const BUNDLED = ['commander', '@noble/hashes'];

export async function build() {
  const esbuild = await import('esbuild');
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  // Bytecode of the earlier bundle goes too.
  rmSync('dist/call', { recursive: true, force: true });
  const { metafile } = await esbuild.build({
    metafile: true,
    entryPoints: ['dist/src/cli/call-program.js'],
    outfile: outputs[0],
    bundle: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    // Less text to scan. Names stay, for errors and stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
    define: { 'import.meta.url': '__filename' },
    supported: { 'dynamic-import': false },
    banner: { js: "'use strict';" },
    logLevel: 'warning',
  });
  writeFileSync('dist/call/LICENSES.txt', noticesOf(metafile));
}
