// Compiles each AssemblyScript file directly in assembly/ to a SIMD module in dist/wasm/.
import { mkdirSync, rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { filesBelow } from './files.mjs';

export const inputs = ['assembly'];
export const outputs = ['dist/wasm'];

const FLAGS = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
// It warns that a function takes a vector, also where only another kernel calls it.
const QUIET = ['--disableWarning', '112'];

export async function build() {
  const { main } = await import('assemblyscript/asc');
  rmSync('dist/wasm', { recursive: true, force: true });
  mkdirSync('dist/wasm', { recursive: true });
  const sources = filesBelow('assembly').filter(
    (file) => dirname(file) === 'assembly' && file.endsWith('.ts'),
  );
  for (const source of sources) {
    const output = `dist/wasm/${basename(source, '.ts')}.wasm`;
    const { error } = await main([source, '-o', output, ...FLAGS, ...QUIET], { stderr: process.stderr });
    if (error) throw new Error(`${source}: ${error.message}`);
  }
}
