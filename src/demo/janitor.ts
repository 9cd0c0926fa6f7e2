import { spawn } from 'node:child_process';
import { packagePath } from '../files/package.js';

/**
 * A launcher's components outlive it on purpose, but the demo's must not. Starts a process that ends them
 * and removes `folder` if this one is killed. Returns the function that dismisses it.
 */
export function startJanitor(folder: string): () => Promise<void> {
  // In a group of its own, so that it is not killed along with the demo's.
  const janitor = spawn(process.execPath, [packagePath('dist/src/demo/janitor-program.js'), folder], {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const ended = new Promise<void>((resolve) =>
    janitor.once('exit', () => resolve()).once('error', () => resolve()),
  );
  return () => {
    janitor.kill('SIGKILL');
    return ended;
  };
}
