import { type Command, Option } from 'commander';
import type { BusOptions } from '../../bus/bus.js';
import { addOptions } from '../../component/options.js';
import { busReports, LOG_LEVEL_OPTION, LOG_LEVELS, type LogLevel } from '../../component/reports.js';
import { messageOf } from '../../errors.js';
import { HeldUpError } from '../../transport/errors.js';
import { printNote } from '../output.js';

export interface ToolOptions {
  logLevel: LogLevel;
  onError: 'abort' | 'continue';
}

function addToolOptions(command: Command): Command {
  return addOptions(command, { logLevel: LOG_LEVEL_OPTION }).addOption(
    new Option('--on-error <policy>', 'after a fault that it can survive, such as a lost connection')
      .choices(['abort', 'continue'])
      .default('continue'),
  );
}

/** One run of a bus tool: what `--log-level` and `--on-error` mean. */
export class Tool {
  readonly #options: ToolOptions;
  readonly #aborted: Promise<never>;
  #abort: (error: Error) => void = () => {};
  #failure: Error | undefined;

  private constructor(options: ToolOptions) {
    this.#options = options;
    this.#aborted = new Promise((_, reject) => {
      this.#abort = reject;
    });
    this.#aborted.catch(() => {});
  }

  /** The error that ends a run is not a part of the log, and is thrown at every level. */
  static async run(options: ToolOptions, work: (tool: Tool) => Promise<void>): Promise<void> {
    const tool = new Tool(options);
    await work(tool);
    if (tool.#failure) throw tool.#failure;
  }

  /** Makes a bus report to this tool. */
  get busOptions(): Required<Pick<BusOptions, 'onError' | 'onStatus'>> {
    const fault = (error: unknown): void => this.fault(error);
    return busReports({ fault, loss: fault, news: (message) => this.log('info', message) });
  }

  logs(level: Exclude<LogLevel, 'off'>): boolean {
    return LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(this.#options.logLevel);
  }

  log(level: Exclude<LogLevel, 'off'>, message: string): void {
    if (this.logs(level)) printNote(message);
  }

  /** Something went wrong that the tool can survive. */
  fault(error: unknown): void {
    // Being held up loses nothing, so it is no reason to abort.
    if (this.#options.onError === 'continue' || error instanceof HeldUpError) {
      this.log('warn', messageOf(error));
    } else {
      this.#failure ??= error as Error;
      this.#abort(this.#failure);
    }
  }

  /** Waits for `work`, unless a fault aborts the tool first. */
  until<Result>(work: Promise<Result>): Promise<Result> {
    return Promise.race([this.#aborted, work]);
  }
}

/** Makes a command a bus tool. `work` is given the tool, and then what an action is given. */
export function asTool<Args extends unknown[]>(
  command: Command,
  work: (tool: Tool, ...args: Args) => Promise<void>,
): Command {
  return addToolOptions(command).action((...args) =>
    Tool.run(command.opts(), (tool) => work(tool, ...(args as Args))),
  );
}
