// What this machine has to record with.
import { execFile } from 'node:child_process';
import { access, constants, readFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';

export interface CaptureDevice {
  /** As `--device` takes it. */
  name: string;
  description: string;
}

const PATIENCE_MS = 3000;

/** Where on the PATH a program is, if it is. */
export async function findProgram(name: string): Promise<string | undefined> {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  for (const folder of (process.env.PATH ?? '').split(delimiter).filter(Boolean)) {
    const path = join(folder, file);
    const refusal = await access(path, constants.X_OK).catch((error: unknown) => error);
    if (!refusal) return path;
  }
  return undefined;
}

/** Empty if it fails. */
function askArecord(flag: string): Promise<string> {
  const options = {
    timeout: PATIENCE_MS,
    killSignal: 'SIGKILL',
    env: { ...process.env, LC_ALL: 'C' },
  } as const;
  return new Promise((resolve) =>
    execFile('arecord', [flag], options, (error, text) => resolve(error ? '' : text)),
  );
}

const cardsIn = (text: string, pattern: RegExp): CaptureDevice[] =>
  [...text.matchAll(pattern)].map(({ groups: { card, device, description } = {} }) => ({
    name: `plughw:${Number(card)},${Number(device)}`,
    description: description.trim(),
  }));

/** ALSA's sound cards that can record, and then the devices that its configuration names. */
export async function listDevices(): Promise<CaptureDevice[]> {
  const [listed, named, kernel] = await Promise.all([
    askArecord('-l'),
    askArecord('-L'),
    readFile('/proc/asound/pcm', 'utf8').catch(() => ''),
  ]);
  const cards = listed
    ? cardsIn(listed, /^card (?<card>\d+): .*?\[(?<description>.*?)\], device (?<device>\d+):/gm)
    : cardsIn(kernel, /^(?<card>\d+)-(?<device>\d+): (?<description>[^:\n]*):.*capture/gm);
  // Names with a colon are further ways to reach those cards, and "null" records nothing.
  const configured = [...named.matchAll(/^(?!null$)([\w.-]+)\n(?: +(.*))?/gm)];
  return [...cards, ...configured.map(([, name, description = '']) => ({ name, description }))];
}
