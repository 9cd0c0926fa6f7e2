import { messageOf } from '../../errors.js';
import { LaunchError } from '../../launch/errors.js';
import { serveFifo } from '../../launch/fifo.js';
import type { Plan } from '../../launch/plan.js';
import { Supervisor, type SupervisorOptions } from '../../launch/supervisor.js';
import { lineView, printOutput, type View } from './lines.js';
import { LiveTable, ownsTerminal } from './live-table.js';

export interface SessionOptions
  extends Pick<SupervisorOptions, 'stateFolder' | 'scope' | 'sshConfig' | 'oldLogs'> {
  fifo?: string;
  json?: boolean;
  plain?: boolean;
  output?: boolean;
}

/** npm and npx pass on a signal that the terminal has delivered already. */
const ECHO_MS = 500;

/** Turns interruptions into a stop, and a further one into a hurried stop. */
class Interruptions {
  supervisor: Supervisor | undefined;
  #first: number | undefined;

  constructor() {
    process.on('SIGINT', this.interrupt).on('SIGTERM', this.interrupt).on('SIGHUP', this.#end);
    // Exiting at once, as other commands do when their reader has gone, would strand the components.
    process.stdout.removeAllListeners('error').on('error', this.#end);
    process.stderr.on('error', () => {});
  }

  get happened(): boolean {
    return this.#first !== undefined;
  }

  readonly interrupt = (): void => {
    if (performance.now() - (this.#first ?? Infinity) > ECHO_MS) this.supervisor?.hurry();
    this.#end();
  };

  readonly #end = (): void => {
    this.#first ??= performance.now();
    this.supervisor?.quit();
  };
}

async function supervise(supervisor: Supervisor, view: View, fifo: string | undefined): Promise<void> {
  const { plan } = supervisor;
  let ending = false;
  const starting = plan.auto ? supervisor.start() : Promise.resolve();
  starting.catch((error) => ending || view.note(messageOf(error)));
  view.attach?.(supervisor);
  if (!plan.auto) view.note(`waiting for orders${fifo ? ` on ${fifo}` : ''}; --auto would start everything`);
  const cause = await supervisor.ended;
  ending = true;
  view.note(cause ? `stopping, since ${cause.name} has ended` : 'stopping');
  if (!cause?.failed) return;
  const lines = await supervisor.log(cause.name, 5).catch(() => []);
  throw new LaunchError([`${cause.name} ${cause.detail}.`, ...lines].join('\n  '));
}

/** Runs a plan until a signal, a key, a request or the end of a `quit` component, and then stops it. */
export async function runSession(plan: Plan, options: SessionOptions): Promise<void> {
  const { json = false, plain, output, fifo } = options;
  const interruptions = new Interruptions();
  const names = plan.components.map(({ name }) => name);
  const live = !json && !plain && !output && ownsTerminal();
  const view: View = live ? new LiveTable(interruptions.interrupt) : lineView(json, names);
  let closeFifo: (() => void) | undefined;
  try {
    const supervisor = await Supervisor.open(plan, {
      ...options,
      onState: (status) => view.state(status),
      onNote: (message) => view.note(message),
      onOutput: output ? (name, line) => printOutput(json, name, line) : undefined,
    });
    interruptions.supervisor = supervisor;
    try {
      if (fifo) closeFifo = await serveFifo(supervisor, fifo, (message) => view.note(message));
    } catch (error) {
      // A mistyped option is no reason to stop what an earlier launcher left running.
      await supervisor.detach();
      throw error;
    }
    try {
      if (!interruptions.happened) await supervise(supervisor, view, fifo);
    } finally {
      await supervisor.close();
    }
  } finally {
    closeFifo?.();
    view.close?.();
  }
}
