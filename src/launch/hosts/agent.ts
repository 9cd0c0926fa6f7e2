import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../files/package.js';
import { LaunchError } from '../errors.js';
import { type ExecuteOptions, quote } from './host.js';
import { SshSession } from './ssh-session.js';

const ANSWER_MS = 20_000;
const RECONNECT_MS = 1000;

/** The values in an answer, by the word that begins their line. */
export type Reply = (tag: string) => string[];

/** Copies the shell helpers to the host's state folder, and loads the agent. */
function bootstrap(system: string): string {
  const shell = packagePath('shell');
  const copies = readdirSync(shell).map(
    (name) => `printf %s ${quote(readFileSync(join(shell, name), 'utf8'))} >$$ && mv -f $$ ${quote(name)} &&`,
  );
  return [
    `state=\${XDG_STATE_HOME:-$HOME/.local/state}/rsb/launch/${quote(system)}-$(uname -n)`,
    'export LAUNCH_HELPERS="$state/shell" LAUNCH_RECORDS="$state/components"',
    '(umask 077 && mkdir -p "$LAUNCH_HELPERS" "$LAUNCH_RECORDS" && cd "$LAUNCH_HELPERS" &&',
    ...copies,
    'true) || exit',
    '. "$LAUNCH_HELPERS/agent.sh"',
  ].join('\n');
}

/** Calls the functions of shell/agent.sh on a host, and connects again when it must. */
export class Agent {
  readonly #connect: () => SshSession;
  #session: SshSession | undefined;
  #closed = false;

  /** `system` names the state folder on the host. */
  constructor(host: string, system: string, sshConfig: string | undefined) {
    this.#connect = () => {
      const session = new SshSession(host, sshConfig);
      session.tell(bootstrap(system));
      return session;
    };
  }

  get lost(): boolean {
    return this.#session?.failure !== undefined;
  }

  /** `words` are shell text, quoted by the caller. */
  async ask(...words: (string | number)[]): Promise<Reply> {
    const { status, lines } = await this.#current().request(
      (id) => `ask ${id} ${words.join(' ')}`,
      ANSWER_MS,
    );
    if (status !== 0) throw new LaunchError(lines.at(-1) ?? `${words[0]} failed on its host.`);
    return (tag) =>
      lines.filter((line) => line.startsWith(`${tag} `)).map((line) => line.slice(tag.length + 1));
  }

  /** Runs a script beside other requests, and gives its exit status. */
  async execute(script: string, log: string, { timeout, signal }: ExecuteOptions): Promise<number> {
    const session = this.#current();
    let job = 0;
    const cancel = (): void => session.tell(`cancel ${job}`);
    const timer = setInterval(cancel, timeout);
    signal?.addEventListener('abort', cancel);
    try {
      const textFor = (id: number): string => {
        job = id;
        return `execute ${id} ${quote(script)} ${log}`;
      };
      return signal?.aborted ? 1 : (await session.request(textFor, timeout + ANSWER_MS)).status;
    } finally {
      clearInterval(timer);
      signal?.removeEventListener('abort', cancel);
    }
  }

  close(): void {
    this.#closed = true;
    this.#session?.end('the launcher has closed it');
  }

  #current(): SshSession {
    const session = this.#session;
    const mayRetry = session?.failure && !this.#closed && performance.now() - session.endedAt > RECONNECT_MS;
    if (session && !mayRetry) return session;
    this.#session = this.#connect();
    return this.#session;
  }
}
