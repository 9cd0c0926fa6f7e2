// Compiles each AssemblyScript file directly in assembly/ to a SIMD module in dist/wasm/, and writes the types of
// its exports, so that the compiler checks every call of a kernel against its source.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { filesBelow } from './files.mjs';

const TYPES = 'src/files/generated/kernels.ts';

export const inputs = ['assembly'];
export const outputs = ['dist/wasm', TYPES];

const FLAGS = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
// It warns that a function takes a vector, also where only another kernel calls it.
const QUIET = ['--disableWarning', '112'];

/** Gives the module's member of the interface `Kernels`. */
async function compile(source) {
  const { main } = await import('assemblyscript/asc');
  const name = basename(source, '.ts');
  const files = new Map();
  const { error } = await main([source, '-o', 'module.wasm', '--bindings', 'raw', ...FLAGS, ...QUIET], {
    stderr: process.stderr,
    writeFile: (path, content) => files.set(path, content),
  });
  if (error) throw new Error(`${source}: ${error.message}`);
  writeFileSync(`dist/wasm/${name}.wasm`, files.get('module.wasm'));
  const functions = files.get('module.d.ts').match(/(?<=export function )\w+\(.*/g);
  return `  '${name}': {\n${functions.map((line) => `    ${line}\n`).join('')}  };\n`;
}

export async function build() {
  rmSync('dist/wasm', { recursive: true, force: true });
  mkdirSync('dist/wasm', { recursive: true });
  const sources = filesBelow('assembly').filter(
    (file) => dirname(file) === 'assembly' && file.endsWith('.ts'),
  );
  let members = '';
  for (const source of sources) members += await compile(source);
  mkdirSync(dirname(TYPES), { recursive: true });
  writeFileSync(
    TYPES,
    `// Generated from assembly/ by the build.\nexport interface Kernels {\n${members}}\n`,
  );
}
