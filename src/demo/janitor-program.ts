// Runs beside the demo. Its input ends only if the demo was killed, and then it clears up in its place.
import { once } from 'node:events';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { sendSignal } from '../launch/hosts/family.js';
import { livingPid, readRecord } from '../launch/hosts/records.js';
import { delay } from '../schedule.js';

const PATIENCE_MS = 10_000;

const [folder] = process.argv.slice(2);
const records = join(folder, 'launch', 'components');

const living = (record: 'pid' | 'keeper'): number[] =>
  (existsSync(records) ? readdirSync(records) : []).flatMap(
    (name) => livingPid(readRecord(join(records, name, record))) ?? [],
  );

await once(process.stdin.resume(), 'end');
// A keeper is recorded before it starts its component, and ends with it.
const deadline = performance.now() + PATIENCE_MS;
do {
  for (const pid of living('pid')) sendSignal(-pid, 'SIGKILL');
  await delay(50);
} while (living('keeper').length > 0 && performance.now() < deadline);
for (const pid of living('keeper')) sendSignal(pid, 'SIGKILL');
rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
