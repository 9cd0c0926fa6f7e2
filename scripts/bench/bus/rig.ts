import { type ChildProcess, execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { killAtExit } from '../children.js';
import { type RunningServer, startNatsServer, startRsbServer } from '../servers.js';
import type { System } from './clients.js';
import type { Task } from './peer.js';

const TASK_TIMEOUT_MS = 120_000;

const CAMERA = { verb: 'sense', topic: 'camera', size: 900 * 1024, hertz: 30 } as const;

async function answerOf(peer: ChildProcess): Promise<number> {
  const [answer] = await once(peer, 'message', { signal: AbortSignal.timeout(TASK_TIMEOUT_MS) });
  return answer as number;
}

/** The tasks run side by side, and the first gives the answer. */
function ask(peer: ChildProcess, ...tasks: Task[]): Promise<number> {
  peer.send(tasks);
  return answerOf(peer);
}

async function startPeer(system: System, port: number): Promise<RunningServer> {
  const peer = fork(new URL('peer.js', import.meta.url), [system, String(port)]);
  killAtExit(peer);
  return { process: peer, port: await answerOf(peer) };
}

/** Publisher → server → subscriber, in three processes. In the system `direct`, the last two are one. */
export class Rig {
  private constructor(
    private readonly server: RunningServer,
    private readonly publisher: ChildProcess,
    private readonly subscriber: ChildProcess,
    private readonly connections: number,
  ) {}

  /** The subscribing process opens `connections` connections, each of which gets every event. */
  static async start(system: System, connections = 1): Promise<Rig> {
    const startServer = { rsb: startRsbServer, nats: startNatsServer, direct: () => startPeer(system, 0) };
    const server = await startServer[system]();
    const subscriber = (system === 'direct' ? server : await startPeer(system, server.port)).process;
    await ask(subscriber, { verb: 'subscribe', connections });
    await ask(subscriber, { verb: 'serve' });
    await ask(
      subscriber,
      { verb: 'watch', topic: 'camera', pause: 0 },
      { verb: 'watch', topic: 'ticks', pause: 0 },
    );
    return new Rig(server, (await startPeer(system, server.port)).process, subscriber, connections);
  }

  get #processes(): ChildProcess[] {
    return [...new Set([this.publisher, this.subscriber, this.server.process])];
  }

  /** Timed until the last delivery is counted; it throws if one is missing. */
  async deliveriesPerSecond(size: number, count: number): Promise<number> {
    const deliveries = count * this.connections;
    const start = performance.now();
    await Promise.all([
      ask(this.subscriber, { verb: 'receive', count: deliveries }),
      ask(this.publisher, { verb: 'publish', size, count }),
    ]);
    return deliveries / ((performance.now() - start) / 1000);
  }

  callsPerSecond(count: number): Promise<number> {
    return ask(this.publisher, { verb: 'call', count });
  }

  /** Milliseconds: the 99th percentile for 64 B at 1 kHz, sent and received by the camera's two processes. */
  async delayBesideCamera(seconds: number): Promise<number> {
    const count = 1000 * seconds;
    const ticks = { verb: 'sense', topic: 'ticks', size: 64, hertz: 1000, count } as const;
    await ask(this.publisher, { ...CAMERA, count: CAMERA.hertz * seconds }, ticks);
    return ask(this.subscriber, { verb: 'delay', topic: 'ticks', fraction: 0.99, count });
  }

  /** Milliseconds: the longest delay of a picture, beside and in a listener that takes 100 ms for each. */
  async delaysWithSlowListener(count: number): Promise<[healthy: number, slow: number]> {
    const { process: slow } = await startPeer('rsb', this.server.port);
    await ask(slow, { verb: 'watch', topic: 'camera', pause: 100 });
    await ask(this.publisher, { ...CAMERA, count });
    const longest = { verb: 'delay', topic: 'camera', fraction: 1 } as const;
    const delays = await Promise.all([
      ask(this.subscriber, { ...longest, count }),
      ask(slow, { ...longest, count: 1 }),
    ]);
    slow.kill('SIGKILL');
    return delays;
  }

  /** What the processes have used so far, on Linux. Other load on the machine changes this little. */
  cpuSeconds(): number {
    const ticks = this.#processes.flatMap(({ pid }) =>
      readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1].split(' ').slice(11, 13),
    );
    return ticks.reduce((sum, value) => sum + Number(value), 0) / 100;
  }

  /** Of the three processes together. */
  residentMegabytes(): number {
    const pids = this.#processes.map(({ pid }) => pid).join(',');
    const kilobytes = execFileSync('ps', ['-o', 'rss=', '-p', pids], { encoding: 'utf8' })
      .trim()
      .split(/\s+/);
    return kilobytes.reduce((sum, value) => sum + Number(value), 0) / 1024;
  }

  stop(): void {
    for (const child of this.#processes) child.kill('SIGKILL');
  }
}
