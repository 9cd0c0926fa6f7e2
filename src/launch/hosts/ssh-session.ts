import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { codeOf } from '../../errors.js';
import { HostError } from '../errors.js';

/** Through a master connection, ssh sends no keep-alives, and a new session joins the same dead link. */
type Route = 'own' | 'master';

const OPTIONS = [
  'BatchMode=yes',
  'ConnectTimeout=5',
  'ServerAliveInterval=2',
  'ServerAliveCountMax=3',
  'ControlMaster=no',
  // Another session of the user's may hold the ports that the configuration forwards.
  'ExitOnForwardFailure=no',
];

/** These undo settings that are meant for terminals and tunnels. OpenSSH has them since 7.6 and 8.7. */
const NEWER_OPTIONS = [
  ['RemoteCommand=none'],
  ['SessionType=default', 'StdinNull=no', 'ForkAfterAuthentication=no'],
];

const asFlags = (options: string[]): string[] => options.flatMap((option) => ['-o', option]);

/** `-G` only prints the settings. `IgnoreUnknown` is no way out, as ours would replace the user's. */
const isUnderstood = (options: string[]): boolean =>
  spawnSync('ssh', ['-G', '-F', '/dev/null', ...asFlags(options), 'localhost'], { stdio: 'ignore' })
    .status === 0;

let understood: string[] | undefined;

/** For a shell on the host that reads its commands from stdin, whatever the user's configuration says. */
function sshArguments(host: string, configFile: string | undefined, route: Route): string[] {
  understood ??= NEWER_OPTIONS.filter(isUnderstood).flat();
  const options = [...OPTIONS, ...understood, ...(route === 'own' ? ['ControlPath=none'] : [])];
  return ['-T', ...(configFile ? ['-F', configFile] : []), ...asFlags(options), '--', host, 'exec sh -s'];
}

const LOGIN_REFUSED = /Permission denied \(/;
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
  readonly #configFile: string | undefined;
  #ssh: ChildProcessWithoutNullStreams;
  readonly #pending = new Map<number, { resolve(answer: Answer): void; reject(error: Error): void }>();
  #lastId = 0;
  #lines: string[] = [];
  #lastErrorLine = '';
  /** What was sent over a connection of its own that may yet be refused. */
  #unconfirmed: string[] | undefined = [];

  constructor(host: string, configFile: string | undefined) {
    this.#host = host;
    this.#configFile = configFile;
    this.#ssh = this.#connect('own');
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
    this.#unconfirmed?.push(text);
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

  #connect(route: Route): ChildProcessWithoutNullStreams {
    // Detached, so that Ctrl-C in the terminal leaves the connection for stopping the components.
    const ssh = spawn('ssh', sshArguments(this.#host, this.#configFile, route), { detached: true });
    ssh.stdin.on('error', () => {});
    ssh.on('error', (error) => this.end(codeOf(error) === 'ENOENT' ? 'ssh is not installed' : error.message));
    ssh.on('close', () => this.#closed());
    createInterface(ssh.stdout).on('line', (line) => {
      if (this.#settle(line, this.#lines)) this.#lines = [];
      else if (line) this.#lines.push(line);
    });
    createInterface(ssh.stderr).on('line', (line) => {
      if (!this.#settle(line, []) && line.trim()) this.#lastErrorLine = line.trim().slice(0, 200);
    });
    return ssh;
  }

  /** Somebody who logs in with a password may have left a master connection open for the launcher. */
  #closed(): void {
    const unheard = this.#unconfirmed;
    this.#unconfirmed = undefined;
    if (unheard && !this.failure && LOGIN_REFUSED.test(this.#lastErrorLine)) {
      this.#ssh = this.#connect('master');
      for (const text of unheard) this.tell(text);
    } else this.end(this.#lastErrorLine || 'the connection was closed');
  }

  #settle(line: string, lines: string[]): boolean {
    const match = END_OF_ANSWER.exec(line);
    if (!match) return false;
    this.#unconfirmed = undefined;
    this.#pending.get(Number(match[1]))?.resolve({ status: Number(match[2]), lines });
    return true;
  }
}
