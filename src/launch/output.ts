import { StringDecoder } from 'node:string_decoder';
import { stripVTControlCharacters } from 'node:util';
import type { Host } from './hosts/host.js';
import type { PlannedComponent } from './plan.js';

const MAX_LINE = 16_384;
const TAIL_BYTES = 256 * 1024;

const linesOf = (text: string): string[] => text.split(/\r?\n/);

/** What a terminal would leave of a line, without its colours. */
export const asShown = (line: string): string =>
  stripVTControlCharacters(line.slice(line.lastIndexOf('\r') + 1).slice(0, MAX_LINE));

/** The last `count` lines of a component's log, as shown. */
export async function tail(host: Host, component: PlannedComponent, count: number): Promise<string[]> {
  const size = Math.min(TAIL_BYTES, 4096 + 512 * count);
  const { bytes } = await host.readLog(component, -size);
  const lines = linesOf(bytes.toString());
  if (lines.at(-1) === '') lines.pop();
  if (bytes.length >= size && lines.length > 1) lines.shift();
  return lines.slice(-count).map(asShown);
}

/** Reports the lines that a component adds to its log. */
export class OutputFollower {
  readonly #read: (offset: number) => ReturnType<Host['readLog']>;
  readonly #report: (line: string) => void;
  readonly #decoder = new StringDecoder();
  #offset: number | undefined;
  #partial = '';

  constructor(host: Host, component: PlannedComponent, report: (line: string) => void) {
    this.#read = (offset) => host.readLog(component, offset);
    this.#report = report;
  }

  /** The first call only finds the end of the log. `ended` also reports an unfinished last line. */
  async catchUp(ended = false): Promise<void> {
    const first = this.#offset === undefined;
    const { bytes, offset } = await this.#read(this.#offset ?? -1);
    this.#offset = offset;
    if (first) return;
    const lines = linesOf(this.#partial + this.#decoder.write(bytes));
    const last = lines.at(-1) ?? '';
    const complete = last !== '' && (ended || last.length > MAX_LINE);
    this.#partial = complete ? '' : (lines.pop() ?? '');
    for (const line of lines) this.#report(line);
  }
}
