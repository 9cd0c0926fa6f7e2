import type { DownloadOptions } from './download.js';

const WIDTH = 20;

/** Shows downloads on stderr: one line that is rewritten in a terminal, and elsewhere a line for every quarter. */
export function progressBar(): DownloadOptions['onDownload'] {
  let shown = '';
  return ({ name, done, total }) => {
    const share = total > 0 ? Math.min(1, done / total) : 0;
    const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-');
    const line = `Downloading ${name} [${bar}] ${(done / 1e6).toFixed(1)} MB`;
    const quarter = `${name} ${Math.floor(4 * share)}`;
    if (process.stderr.isTTY) process.stderr.write(`\r${line}\x1b[K${done === total ? '\n' : ''}`);
    else if (quarter !== shown) process.stderr.write(`${line}\n`);
    shown = quarter;
  };
}
