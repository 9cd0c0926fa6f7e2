// Turns proto/ into one TypeScript module, with the generator of `rsb types`.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { filesBelow } from './files.mjs';

export const inputs = ['proto', 'src/payload/module', 'src/payload/proto', 'src/payload/reflection.ts'];
export const outputs = ['src/payload/generated/messages.ts'];

/** The compiler needs this step's output, so the generator is bundled for the occasion. */
async function loadGenerator() {
  const esbuild = await import('esbuild');
  const outfile = 'dist/message-generator.mjs';
  const contents = "export * from './module/typed-module.js'; export * from './proto/proto-files.js';";
  await esbuild.build({
    stdin: { contents, resolveDir: 'src/payload' },
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    logLevel: 'warning',
  });
  return import(pathToFileURL(outfile)).finally(() => rmSync(outfile));
}

export async function build() {
  const { readProtoFiles, TypedModule } = await loadGenerator();
  const files = filesBelow('proto').filter((name) => name.endsWith('.proto'));
  const { own } = await readProtoFiles(files, ['proto']);
  own.sort((a, b) => files.indexOf(a.filename) - files.indexOf(b.filename));
  const module = new TypedModule(own, {
    heading: 'Generated from proto/ by scripts/build/messages.mjs.',
    runtime: '../message-definitions.js',
  });
  const list = `export const bundledTypes: readonly MessageType[] = [${module.messages.join(', ')}];`;
  mkdirSync('src/payload/generated', { recursive: true });
  writeFileSync(outputs[0], `${module.source('typescript')}\n${list}\n`);
}
