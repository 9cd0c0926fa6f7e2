import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';

export const inputs = ['src', 'components', 'scripts/bench', 'tsconfig.json'];
export const outputs = ['dist/src'];

export function build() {
  // Output of a source file that has since been deleted must not reach the package.
  for (const folder of ['src', 'components', 'scripts']) {
    rmSync(`dist/${folder}`, { recursive: true, force: true });
  }
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: ['ignore', 2, 2] });
  chmodSync('dist/src/cli/main.js', 0o755);
}
