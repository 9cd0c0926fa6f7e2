import { spawnSync } from 'node:child_process';
import { emitKeypressEvents, type Key } from 'node:readline';
import { messageOf } from '../../errors.js';
import { ALL } from '../../launch/plan.js';
import type { Supervisor } from '../../launch/supervisor.js';
import { printNote } from '../output.js';
import type { View } from './lines.js';
import { displayOrder, picture } from './picture.js';

// The other screen, without a cursor and without wrapping; and back.
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const LEAVE = '\x1b[?7h\x1b[?25h\x1b[?1049l';
const FRAME_MS = 100;
const LOG_MS = 500;
const KEPT_NOTES = 20;
const ACTIONS = { s: 'start', x: 'stop', r: 'restart', c: 'check' } as const;
const MOVES: Record<string, number> = {
  up: -1,
  k: -1,
  down: 1,
  j: 1,
  pageup: -10,
  pagedown: 10,
  home: -Infinity,
  end: Infinity,
};

/** A job in the background must leave the terminal to the shell, or the system suspends it. */
export function ownsTerminal(): boolean {
  if (!process.stdout.isTTY || process.env.TERM === 'dumb') return false;
  const { stdout } = spawnSync('ps', ['-o', 'pgid=', '-o', 'tpgid=', '-p', `${process.pid}`], {
    encoding: 'utf8',
  });
  const [group, foreground] = (stdout ?? '').trim().split(/\s+/);
  return !(Number(foreground) > 0) || group === foreground;
}

/** A table that fills the terminal and takes keys. Its notes are printed again when it closes. */
export class LiveTable implements View {
  readonly #interrupt: () => void;
  readonly #timers: NodeJS.Timeout[] = [];
  #notes: string[] = [];
  #names: string[] = [];
  #cursor = 0;
  #log: string[] = [];
  #drawn = '';

  /** `interrupt` stands for Ctrl-C, which raises no signal while keys are being read. */
  constructor(interrupt: () => void) {
    this.#interrupt = interrupt;
  }

  state(): void {}

  note(message: string): void {
    this.#notes = [...this.#notes, message].slice(-KEPT_NOTES);
  }

  attach(supervisor: Supervisor): void {
    const { stdin, stdout } = process;
    this.#names = displayOrder(supervisor.plan).map((index) => supervisor.plan.components[index].name);
    stdout.write(ENTER);
    process.on('exit', this.#leave);
    stdout.on('resize', () => {
      this.#drawn = '';
    });
    this.#timers.push(
      setInterval(() => this.#draw(supervisor), FRAME_MS),
      setInterval(() => this.#readLog(supervisor), LOG_MS),
    );
    if (!stdin.isTTY) return;
    emitKeypressEvents(stdin);
    stdin.on('error', () => {});
    stdin.setRawMode(true).on('keypress', (_text, key: Key) => this.#press(supervisor, key));
  }

  close(): void {
    if (this.#timers.length > 0) this.#leave();
    for (const note of this.#notes.splice(0)) printNote(note);
  }

  readonly #leave = (): void => {
    process.off('exit', this.#leave);
    for (const timer of this.#timers.splice(0)) clearInterval(timer);
    if (process.stdin.isTTY) process.stdin.setRawMode(false).pause();
    process.stdout.write(LEAVE);
  };

  #press(supervisor: Supervisor, { name = '', ctrl, shift }: Key): void {
    const report = (work: Promise<void>): void => void work.catch((error) => this.note(messageOf(error)));
    const asking = supervisor.list().find((status) => status.asking);
    if (name === 'q' || (ctrl && name === 'c')) this.#interrupt();
    else if (ctrl) this.#drawn = '';
    else if (asking && (name === 'y' || name === 'n'))
      report(supervisor[name === 'y' ? 'start' : 'stop'](asking.name));
    else if (Object.hasOwn(ACTIONS, name)) {
      report(supervisor[ACTIONS[name as keyof typeof ACTIONS]](shift ? ALL : this.#names[this.#cursor]));
    } else if (Object.hasOwn(MOVES, name)) {
      this.#cursor = Math.max(0, Math.min(this.#cursor + MOVES[name], this.#names.length - 1));
      this.#log = [];
      void this.#readLog(supervisor);
    }
  }

  async #readLog(supervisor: Supervisor): Promise<void> {
    const cursor = this.#cursor;
    const log = await supervisor.log(this.#names[cursor], process.stdout.rows || 24).catch(() => []);
    if (cursor === this.#cursor) this.#log = log;
  }

  #draw(supervisor: Supervisor): void {
    const { stdout } = process;
    const lines = picture({
      plan: supervisor.plan,
      statuses: supervisor.list(),
      selected: this.#names[this.#cursor],
      log: this.#log,
      note:
        this.#notes
          .at(-1)
          ?.split('\n')[0]
          .replace(/ Its output ends with:$/, '') ?? '',
      size: { rows: stdout.rows || 24, columns: stdout.columns || 80 },
      colour: !process.env.NO_COLOR,
    });
    const screen = `\x1b[H${lines.map((line) => `\x1b[2K${line}`).join('\r\n')}`;
    if (screen !== this.#drawn) stdout.write(screen);
    this.#drawn = screen;
  }
}
