// Bundles `rsb call` into one file. It is CommonJS, where a package that the bundle leaves out is
// loaded only when the code that needs it runs.
import { readFileSync } from 'node:fs';

export const inputs = ['dist/src'];
export const outputs = ['dist/call/call.cjs'];

/** Every call needs these, so they are inside. */
const BUNDLED = ['commander', '@noble/hashes'];

export async function build() {
  const esbuild = await import('esbuild');
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const notices = BUNDLED.map((name) => `${name}:\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
  await esbuild.build({
    entryPoints: ['dist/src/cli/call-program.js'],
    outfile: outputs[0],
    bundle: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
    define: { 'import.meta.url': '__filename' },
    banner: { js: `/* Contains code of:\n\n${notices.join('\n')}*/\n'use strict';` },
    logLevel: 'warning',
  });
}
