// What the commands for lessons work on: a model's file, or a running component. Both have the same methods.
import { spawnSync } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { chunkToBlock } from '../../audio/chunk.js';
import { writeWav } from '../../audio/file.js';
import { TimeoutError } from '../../bus/errors.js';
import { InputError } from '../../errors.js';
import { LiveModel } from '../../hearing/model/live-model.js';
import { taughtModelPath } from '../../hearing/model/source.js';
import { type TeachingMethods, teachingMethods } from '../../hearing/model/teaching.js';
import { Converters } from '../../payload/converters.js';
import { KnownSounds, SoundChunk, TaughtLessons } from '../../payload/generated/messages.js';
import { escapeControls } from '../../printable.js';
import type { LessonInfo } from '../../sound/model/lessons/lesson.js';
import { ConnectionError } from '../../transport/errors.js';
import { printJson, printLine, printNote } from '../output.js';
import { callComponent, progressDisplay } from '../tools/brief-bus.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';
import { counted } from './tables.js';

export interface TargetFlags extends ToolOptions {
  model?: string;
  component: string;
  json?: boolean;
}

export type Lesson = TaughtLessons['lessons'][number];

/** A busy robot may not even report for a while. */
const PATIENCE_SECONDS = 15;
const PLAYERS = [
  ['paplay'],
  ['aplay', '-q'],
  ['afplay'],
  ['play', '-q'],
  ['ffplay', '-nodisp', '-autoexit', '-v', 'error'],
];

/** Makes a command work on a taught model. `work` is given that, and then what an action is given. */
export function onTaughtModel<Args extends unknown[]>(
  command: Command,
  work: (model: TaughtModel, ...args: Args) => Promise<void>,
  takesFile = true,
): void {
  const running = new Option('--component <name|uri>', 'the running recognizer or classifier');
  if (takesFile)
    command.option('--model <file>', 'a model file instead; components that use it take the lessons up');
  command.addOption(running.default('recognizer').conflicts('model'));
  asTool(command.option('--json', 'print JSON, one object a line'), async (tool, ...args: Args) => {
    const flags = command.opts<TargetFlags>();
    const live = flags.model === undefined ? undefined : await LiveModel.open(flags.model, printNote);
    await work(new TaughtModel(tool, flags, live && teachingMethods(live)), ...args);
  });
}

function withRemedy(error: unknown): never {
  if (!(error instanceof TimeoutError || error instanceof ConnectionError)) throw error;
  throw new InputError(
    `${error.message}\nStart "rsb hear" or a recognizer, or work on a file with --model. "rsb hear" keeps its lessons in ${taughtModelPath()}.`,
  );
}

export class TaughtModel {
  readonly #tool: Tool;
  readonly #flags: TargetFlags;
  readonly #local: TeachingMethods | undefined;

  constructor(tool: Tool, flags: TargetFlags, local: TeachingMethods | undefined) {
    this.#tool = tool;
    this.#flags = flags;
    this.#local = local;
  }

  async call<Result>(
    method: keyof TeachingMethods,
    argument: unknown,
    type?: { decode(bytes: Uint8Array): Result },
  ): Promise<Result> {
    const converter = new Converters().forValue(argument, undefined);
    const { wireSchema } = converter;
    if (!this.#local) {
      const payload = { wireSchema, bytes: converter.encode(argument) };
      const reply = await callComponent(
        this.#tool,
        this.#flags.component,
        method,
        payload,
        PATIENCE_SECONDS,
      ).catch(withRemedy);
      return type?.decode(reply) as Result;
    }
    const { show: progress, clear } = progressDisplay(this.#tool);
    const call = { wireSchema, progress, signal: new AbortController().signal };
    return (await (async () => this.#local?.[method](argument, call))().finally(clear)) as Result;
  }

  async lessons(): Promise<Lesson[]> {
    return (await this.call('lessons', undefined, TaughtLessons)).lessons;
  }

  /** Calls a method that changes the model, and prints which lessons came and went. */
  async change(method: keyof TeachingMethods, argument?: unknown): Promise<void> {
    const before = await this.lessons();
    const { labels, digest } = await this.call(method, argument, KnownSounds);
    const after = await this.lessons();
    const [added, removed] = [
      [after, before],
      [before, after],
    ].map(([own, others]) => own.filter(({ id }) => !others.some((other) => other.id === id)));
    const names = labels.map(({ name }) => name);
    if (this.#flags.json)
      return printJson({ digest, labels: names, added: added.map(jsonOf), removed: removed.map(jsonOf) });
    for (const lesson of removed) printLine(`- ${lineOf(lesson)}`);
    for (const lesson of added) printLine(`+ ${lineOf(lesson)}`);
    const classes = counted(names.length, 'class', 'classes');
    printLine(`The model ${digest} has ${classes} and ${counted(after.length, 'lesson')}.`);
  }

  /** Of a lesson or a heard sound. */
  async saveClip(id: string, path: string): Promise<void> {
    await writeWav(path, chunkToBlock(await this.call('clip', id, SoundChunk)));
  }

  async playClip(id: string): Promise<void> {
    const folder = await mkdtemp(join(tmpdir(), 'rsb-clip-'));
    const path = join(folder, 'clip.wav');
    try {
      await this.saveClip(id, path);
      if (PLAYERS.some(([program, ...flags]) => spawnSync(program, [...flags, path]).status === 0)) return;
    } finally {
      await rm(folder, { recursive: true });
    }
    throw new InputError(
      `None of ${PLAYERS.map(([program]) => program).join(', ')} could play it here. Use --save, and play the file elsewhere.`,
    );
  }
}

export const jsonOf = (lesson: Lesson): object => ({ ...lesson });

export function lineOf(lesson: Omit<LessonInfo, 'kind'> & { kind: string }): string {
  const { id, time, kind, label, from, seconds, settled } = lesson;
  const what =
    { learn: label, ignore: 'a false alarm', rename: `renamed ${from} to ${label}` }[kind] ??
    `forgot ${label}`;
  const note = settled ? ['settled'] : seconds ? [`${seconds.toFixed(2)} s`] : [];
  return [id, time.replace(/\.\d+Z$/, 'Z'), escapeControls(what), ...note].join('  ');
}
