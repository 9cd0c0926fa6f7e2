import { spawn } from 'node:child_process';

function opener(): string | undefined {
  const { BROWSER, DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION, CI } = process.env;
  if (BROWSER) return BROWSER === 'none' ? undefined : BROWSER;
  if (SSH_CONNECTION || CI) return undefined;
  if (process.platform === 'darwin') return 'open';
  if (process.platform === 'win32') return 'explorer.exe';
  return DISPLAY || WAYLAND_DISPLAY ? 'xdg-open' : undefined;
}

/** Shows a page where there is a desktop, and tells whether it has tried. A failure is silent, so print the URL too. */
export function openBrowser(url: string): boolean {
  const program = opener();
  if (!program) return false;
  spawn(program, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
  return true;
}
