// Progress on stderr.
import type { DownloadOptions } from './download.js';

const WIDTH = 20;

export const barOf = (share: number): string =>
  `[${'#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-')}]`;

/** Rewrites one line in a terminal, until it is `last`. Elsewhere it prints the first line of each `stage`. */
export function progressLine(): (line: string, stage: string, last: boolean) => void {
  let shown = '';
  return (line, stage, last) => {
    if (process.stderr.isTTY) process.stderr.write(`\r${line}\x1b[K${last ? '\n' : ''}`);
    else if (stage !== shown) process.stderr.write(`${line}\n`);
    shown = stage;
  };
}

export function progressBar(): DownloadOptions['onDownload'] {
  const show = progressLine();
  return ({ name, done, total }) => {
    const share = total > 0 ? Math.min(1, done / total) : 0;
    const line = `Downloading ${name} ${barOf(share)} ${(done / 1e6).toFixed(1)} MB`;
    show(line, `${name} ${Math.floor(4 * share)}`, done === total);
  };
}
