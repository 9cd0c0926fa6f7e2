import { spawn } from 'node:child_process';

function opener({
  BROWSER,
  DISPLAY,
  WAYLAND_DISPLAY,
  SSH_CONNECTION,
  CI,
}: NodeJS.ProcessEnv): string | undefined {
  if (BROWSER) return BROWSER === 'none' ? undefined : BROWSER;
  if (SSH_CONNECTION || CI) return undefined;
  if (process.platform === 'darwin') return 'open';
  if (process.platform === 'win32') return 'explorer.exe';
  return DISPLAY || WAYLAND_DISPLAY ? 'xdg-open' : undefined;
}

/** Shows a page where there is a desktop. A failure is silent, so print the URL too. */
export function openBrowser(url: string): void {
  const program = opener(process.env);
  if (!program) return;
  spawn(program, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
