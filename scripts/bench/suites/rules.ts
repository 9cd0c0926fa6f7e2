// From publishing the SoundEvent that completes a rule, to its webhook having read the request.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { packagePath } from '../../../src/files/package.js';
import { SCOPES } from '../../../src/hearing/scopes.js';
import { connect, SoundEvent } from '../../../src/index.js';
import { delay } from '../../../src/schedule.js';
import { killAtExit } from '../children.js';
import { median, percentile, report } from '../report.js';
import { startRsbServer } from '../servers.js';

const FIRINGS = 200;
const OTHER_RULES = 50;
/** Below the limit of runs that one action may have at a time. */
const HANGING = 50;

const webhook = createServer(async (request, response) => {
  await text(request);
  if (request.url === '/hang') return;
  webhook.emit('called');
  response.end();
});
await once(webhook.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${(webhook.address() as AddressInfo).port}`;

const rules = [
  ...Array.from({ length: OTHER_RULES }, (_, i) => ({
    name: `other-${i}`,
    when: { sound: `other-${i}`, for: '5s' },
  })),
  { name: 'visitor', when: { sound: 'knock', count: 3, within: '10s' }, do: [{ post: `${url}/door` }] },
  {
    name: 'held',
    when: { sound: 'clap', count: 3, within: '10s' },
    do: [{ post: `${url}/hang` }, { post: `${url}/door` }],
  },
];
const folder = mkdtempSync(join(tmpdir(), 'rsb-rules-'));
const file = join(folder, 'rules.json');
writeFileSync(file, JSON.stringify({ rules }));

const server = await startRsbServer();
const uri = `socket://127.0.0.1:${server.port}?server=0`;
const args = [packagePath('dist/src/cli/main.js'), 'run', 'rules', '-f', file, '-i', uri];
const child = spawn(process.execPath, args, { stdio: ['ignore', 'ignore', 'pipe'] });
killAtExit(child);
await once(child.stderr, 'data');
child.stderr.resume();
const bus = await connect(uri);
const sounds = await bus.informer(SCOPES.soundEvents, { type: SoundEvent });

async function timed(cause: () => Promise<unknown>): Promise<number> {
  await delay(20);
  const start = performance.now();
  const called = once(webhook, 'called').then(() => performance.now() - start);
  return (await Promise.all([called, cause()]))[0];
}

async function latencies(name: string, firings: number): Promise<number[]> {
  const sound = (): Promise<unknown> => sounds.publish({ name, confidence: 0.9, duration: 0.1 });
  const times: number[] = [];
  while (times.length < firings) {
    await sound().then(sound);
    times.push(await timed(sound));
  }
  return times;
}

const plain = await latencies('knock', FIRINGS);
const held = await latencies('clap', HANGING);
// The floor: HTTP alone, without a bus or a rule.
const direct: number[] = [];
while (direct.length < FIRINGS) direct.push(await timed(() => fetch(url, { method: 'POST', body: '{}' })));

report('the first firing', plain[0], 'ms', { atMost: 100 });
report(`${FIRINGS} firings among ${rules.length} rules: median`, median(plain), 'ms');
report(`${FIRINGS} firings: 99% within`, percentile(plain, 0.99), 'ms', { atMost: 100 });
report(`${HANGING} firings after an action that hangs: slowest`, Math.max(...held), 'ms', { atMost: 100 });
report('a bare fetch() of the same webhook: median', median(direct), 'ms');

await bus.close();
child.kill('SIGKILL');
server.process.kill();
webhook.closeAllConnections();
webhook.close();
rmSync(folder, { recursive: true });
