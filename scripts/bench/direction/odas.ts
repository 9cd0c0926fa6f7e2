// ODAS on a recording, with the settings that its own file for a four-microphone USB array has.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AudioBlock } from '../../../src/audio/sound.js';
import { groupBy } from '../../../src/group-by.js';
import type { MicrophoneArray } from '../../../src/sound/locate/array.js';
import { medianAzimuth, toDegrees } from '../../../src/sound/locate/geometry.js';
import { scratch } from '../learning/data.js';

/** The program `odaslive`, and the file of settings. */
export const { RSB_ODAS_BIN: program, RSB_ODAS_CONFIG: settings } = process.env;

/** ODAS's hop, in seconds. */
const HOP = 0.008;

export interface OdasRun {
  /** The strongest first. */
  tracks: { azimuth: number; path: { time: number; azimuth: number }[] }[];
  cpuSeconds: number;
}

/** Every input and output becomes a file or nothing, so that it opens no socket and no device. */
function settingsFor(
  text: string,
  { microphones }: MicrophoneArray,
  channels: number,
  files: Record<'audio' | 'tracks', string>,
): string {
  const file = (path: string): string => `type = "file"; path = "${path}";`;
  // It takes audio first, and then gives candidates, tracks, two kinds of separated audio, and categories.
  const ends = [
    file(files.audio),
    file('/dev/null'),
    file(files.tracks),
    file('/dev/null'),
    file('/dev/null'),
  ];
  const described = microphones.map(
    (point) =>
      `{ mu = (${point.map((part) => part.toFixed(5))}); sigma2 = (${Array(9).fill('0.0')}); direction = (0.0, 0.0, 1.0); angle = (80.0, 100.0); }`,
  );
  return text
    .replace(/#.*/g, '')
    .replace(/interface\s*:\s*\{[^}]*\}/g, () => `interface: { ${ends.shift() ?? 'type = "blackhole";'} }`)
    .replace(/nChannels = \d+/, `nChannels = ${channels}`)
    .replace(/map\s*:\s*\([^)]*\)/, `map: (${microphones.map((_, index) => index + 1)})`)
    .replace(/mics = \(.*?\}\s*\);/s, `mics = (${described});`);
}

/** The audio must be at 16 kHz. */
export function runOdas({ samples, channels }: AudioBlock, array: MicrophoneArray): OdasRun {
  const [audio, tracks, config] = ['odas.raw', 'odas.json', 'odas.cfg'].map((name) => join(scratch, name));
  writeFileSync(
    audio,
    Int16Array.from(samples, (sample) => 32767 * Math.max(-1, Math.min(1, sample))),
  );
  writeFileSync(
    config,
    settingsFor(readFileSync(settings ?? '', 'utf8'), array, channels, { audio, tracks }),
  );
  const { status, stdout, stderr } = spawnSync(
    'bash',
    ['-c', 'TIMEFORMAT="%U %S"; time "$0" -s -c "$1"', program ?? '', config],
    { encoding: 'utf8' },
  );
  if (status !== 0) throw new Error(`ODAS failed: ${stdout}${stderr}`);
  const frames: { timeStamp: number; src: { id: number; x: number; y: number; activity: number }[] }[] =
    JSON.parse(`[${readFileSync(tracks, 'utf8').replace(/^\}\s*\{/gm, '},{')}]`);
  const points = frames.flatMap(({ timeStamp, src }) =>
    src
      .filter(({ id }) => id > 0)
      .map(({ id, x, y, activity }) => ({
        id,
        time: timeStamp * HOP,
        azimuth: toDegrees(Math.atan2(y, x)),
        weight: activity,
      })),
  );
  const activity = (path: typeof points): number => path.reduce((sum, { weight }) => sum + weight, 0);
  return {
    tracks: [...groupBy(points, ({ id }) => id).values()]
      .sort((a, b) => activity(b) - activity(a))
      .map((path) => ({ azimuth: medianAzimuth(path), path })),
    cpuSeconds: stderr
      .trim()
      .split(/\s+/)
      .slice(-2)
      .reduce((sum, seconds) => sum + Number(seconds), 0),
  };
}
