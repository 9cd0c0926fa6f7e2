// Cyclone DDS's own benchmark, reliable and otherwise at its defaults. DDS looks for peers on every network
// that it can reach, so it runs in a namespace that has only loopback.
import { execFileSync, spawnSync } from 'node:child_process';
import { median } from '../report.js';

const SECONDS = 5;
/** The rest is for discovery and warming up. */
const COUNTED_SECONDS = 3;

const isolated = (script: string): string[] => [
  '--map-root-user',
  '--net',
  'sh',
  '-c',
  `PATH=$PATH:/usr/sbin; ip link set lo up || exit; ${script}`,
];

export const hasCyclone = (): boolean => spawnSync('unshare', isolated('command -v ddsperf')).status === 0;

/** Runs two processes. One prints a line each second, in which `count` finds what that second brought. */
function perSecond(receiver: string, sender: string, count: RegExp): number {
  const script = `ddsperf -D ${SECONDS} ${receiver} & ddsperf -D ${SECONDS} ${sender} && wait $!`;
  const env = { ...process.env, CYCLONEDDS_URI: undefined };
  const output = execFileSync('unshare', isolated(script), { env, encoding: 'utf8', stdio: 'pipe' });
  const counts = [...output.matchAll(count)].map(([, number]) => Number(number));
  if (counts.length < COUNTED_SECONDS) throw new Error(`ddsperf printed too little:\n${output}`);
  return median(counts.slice(-COUNTED_SECONDS));
}

export const cycloneEvents = (size: number): number => perSecond('sub', `pub size ${size}`, / delta (\d+)/g);

export const cycloneCalls = (): number => perSecond('pong', 'ping size 64', / cnt (\d+)/g);
