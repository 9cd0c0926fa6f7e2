import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { codeOf } from '../../errors.js';
import { HostError } from '../errors.js';

const OPTIONS = ['BatchMode=yes', 'ConnectTimeout=5', 'ServerAliveInterval=2', 'ServerAliveCountMax=3'];
const END_OF_ANSWER = /^@rsb-launch (\d+) (\d+)$/;

export interface Answer {
  status: number;
  lines: string[];
}

/** One ssh connection to a shell. Once it is lost, it stays lost. */
export class SshSession {
  /** Why it ended, once it has. */
  failure: HostError | undefined;
  endedAt = 0;
  readonly #host: string;
  readonly #ssh: ChildProcessWithoutNullStreams;
  readonly #pending = new Map<number, { resolve(answer: Answer): void; reject(error: Error): void }>();
  #lastId = 0;
  #lines: string[] = [];
  #complaint = '';

  constructor(host: string, configFile: string | undefined) {
    this.#host = host;
    const options = [
      ...(configFile ? ['-F', configFile] : []),
      ...OPTIONS.flatMap((option) => ['-o', option]),
    ];
    // Detached, so that Ctrl-C in the terminal leaves the connection for stopping the components.
    this.#ssh = spawn('ssh', ['-T', ...options, '--', host, 'exec sh -s'], { detached: true });
    this.#ssh.stdin.on('error', () => {});
    this.#ssh.on('error', (error) =>
      this.end(codeOf(error) === 'ENOENT' ? 'ssh is not installed' : error.message),
    );
    this.#ssh.on('close', () => this.end(this.#complaint || 'the connection was closed'));
    createInterface(this.#ssh.stdout).on('line', (line) => {
      if (this.#settle(line, this.#lines)) this.#lines = [];
      else if (line) this.#lines.push(line);
    });
    createInterface(this.#ssh.stderr).on('line', (line) => {
      if (!this.#settle(line, []) && line.trim()) this.#complaint = line.trim().slice(0, 200);
    });
  }

  /** Sends shell text that answers under the id that it is given. Silence ends the session. */
  request(textFor: (id: number) => string, timeout: number): Promise<Answer> {
    if (this.failure) return Promise.reject(this.failure);
    const id = ++this.#lastId;
    const timer = setTimeout(() => this.end('it does not answer'), timeout);
    return new Promise<Answer>((resolve, reject) => {
      this.#pending.set(id, { resolve, reject });
      this.tell(textFor(id));
    }).finally(() => {
      clearTimeout(timer);
      this.#pending.delete(id);
    });
  }

  tell(text: string): void {
    this.#ssh.stdin.write(`${text}\n`);
  }

  end(reason: string): void {
    if (this.failure) return;
    this.failure = new HostError(this.#host, reason);
    this.endedAt = performance.now();
    this.#ssh.kill();
    for (const stream of this.#ssh.stdio) stream?.destroy();
    for (const { reject } of this.#pending.values()) reject(this.failure);
  }

  #settle(line: string, lines: string[]): boolean {
    const match = END_OF_ANSWER.exec(line);
    if (match) this.#pending.get(Number(match[1]))?.resolve({ status: Number(match[2]), lines });
    return match !== null;
  }
}
