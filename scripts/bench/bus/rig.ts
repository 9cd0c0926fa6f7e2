import { type ChildProcess, execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { type RunningServer, startNatsServer, startRsbServer } from '../servers.js';
import type { System } from './clients.js';
import type { Task } from './peer.js';

const TASK_TIMEOUT_MS = 120_000;

async function answerOf(peer: ChildProcess): Promise<number> {
  const [answer] = await once(peer, 'message', { signal: AbortSignal.timeout(TASK_TIMEOUT_MS) });
  return answer as number;
}

function ask(peer: ChildProcess, task: Task): Promise<number> {
  peer.send(task);
  return answerOf(peer);
}

async function startPeer(system: System, port: number): Promise<ChildProcess> {
  const peer = fork(new URL('peer.js', import.meta.url), [system, String(port)]);
  await answerOf(peer);
  return peer;
}

/** Publisher → server → subscriber, in three processes. */
export class Rig {
  private constructor(
    private readonly server: RunningServer,
    private readonly publisher: ChildProcess,
    private readonly subscriber: ChildProcess,
    private readonly connections: number,
  ) {}

  /** The subscribing process opens `connections` connections, each of which gets every event. */
  static async start(system: System, connections = 1): Promise<Rig> {
    const server = await (system === 'rsb' ? startRsbServer() : startNatsServer());
    const subscriber = await startPeer(system, server.port);
    await ask(subscriber, { verb: 'subscribe', connections });
    await ask(subscriber, { verb: 'serve' });
    return new Rig(server, await startPeer(system, server.port), subscriber, connections);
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

  medianCallMicroseconds(count: number): Promise<number> {
    return ask(this.publisher, { verb: 'call', count });
  }

  /** Of the three processes together. */
  residentMegabytes(): number {
    const pids = [this.server.process, this.publisher, this.subscriber].map(({ pid }) => pid).join(',');
    const kilobytes = execFileSync('ps', ['-o', 'rss=', '-p', pids], { encoding: 'utf8' })
      .trim()
      .split(/\s+/);
    return kilobytes.reduce((sum, value) => sum + Number(value), 0) / 1024;
  }

  stop(): void {
    for (const child of [this.publisher, this.subscriber, this.server.process]) child.kill('SIGKILL');
  }
}
