import type { DestinationStream, Logger } from 'pino';
import type { BusOptions } from '../bus/bus.js';
import type { Methods } from '../bus/rpc/local-server.js';
import { checkedFunction, checkKeys } from '../checks.js';
import { InputError, RsbError } from '../errors.js';
import { parseScope } from '../event/scope.js';
import { messageWithPlace, placeOf } from '../files/place.js';
import { Health } from '../payload/generated/messages.js';
import { atMost } from '../schedule.js';
import { addressOf } from './addresses.js';
import { ConfiguredConnections, type Connections } from './connections.js';
import { serveOnEach } from './control.js';
import { allOptions, checkName, checkPort, optionsOfPort } from './definition.js';
import { EventInput } from './event-input.js';
import { EventOutput } from './event-output.js';
import { checkOutput } from './health/ports.js';
import { HealthReporter } from './health/reporter.js';
import { createLog, pinoLevel, Warnings } from './log.js';
import { AdjustableOptions } from './parameters.js';
import { busReports, type LogLevel } from './reports.js';
import type { AnyComponent, ComponentContext, Port, SpecialPort, Work } from './types.js';

/** The values of all options. */
type Settings = Record<string, unknown>;

/** The options that the runtime itself reads. */
interface CommonSettings {
  name: string;
  logLevel: LogLevel;
  input?: string;
  output?: string;
  bus?: string;
  group?: string;
}

/** The world around a component. Tests replace the parts that are optional. */
export interface Surroundings {
  /** Ends the component cleanly. */
  signal: AbortSignal;
  print(line: string): void;
  log?: DestinationStream;
  connections?(options: BusOptions): Connections;
  /** Told the methods once they are served. */
  onReady?(methods: Methods): void;
}

/** How long a stopping component may wait for a bus that does not take its last events. */
const FINISH_MS = 2000;
const WORK_KEYS = ['methods', 'describe', 'run', 'stop'];

/** One run of a component: its ports, its log, its control methods and its end. */
class Runtime {
  readonly #definition: AnyComponent;
  readonly #settings: CommonSettings;
  readonly #surroundings: Surroundings;
  readonly #log: Logger;
  readonly #warnings: Warnings;
  readonly #health: HealthReporter;
  readonly #parameters: AdjustableOptions;
  readonly #connections: Connections;
  readonly #context: ComponentContext;
  readonly #inputs: EventInput[] = [];
  readonly #outputs: EventOutput[] = [];
  readonly #stop = new AbortController();
  readonly #stopped = new Promise<void>((resolve) =>
    this.#stop.signal.addEventListener('abort', () => resolve()),
  );
  #starting = true;

  constructor(definition: AnyComponent, options: Settings, surroundings: Surroundings) {
    const settings = options as unknown as CommonSettings;
    const { name, logLevel, input, output } = settings;
    checkName(name);
    this.#definition = definition;
    this.#settings = settings;
    this.#surroundings = surroundings;
    this.#log = createLog(name, logLevel, surroundings.log);
    this.#warnings = new Warnings(this.#log);
    this.#health = new HealthReporter(name, this.#log, definition.output);
    this.#parameters = new AdjustableOptions(name, allOptions(definition), options, this.#log);
    this.#parameters.onAdjust(() => Object.assign(this.#log, { level: pinoLevel(settings.logLevel) }));
    const uris = [definition.input && input, definition.output && output].filter((uri) => uri !== undefined);
    const connections = surroundings.connections ?? ((options) => new ConfiguredConnections(options, uris));
    this.#connections = connections(this.#busOptions());
    const context: ComponentContext = {
      name,
      options,
      input: undefined,
      output: undefined,
      log: this.#log,
      signal: this.#stop.signal,
      health: this.#health.checks,
      details: new Map(),
      hasNamesake: () => this.#health.hasNamesake,
      warn: (topic, message, details) => this.#warnings.add(topic, message, details),
      onAdjust: (handler) => {
        checkedFunction(handler, 'The handler of onAdjust()');
        this.#parameters.onAdjust(handler);
      },
      adjust: async (key, value) => void (await this.#parameters.adjust(key, value)),
      print: (line) => surroundings.print(line),
      addInput: (port, address) =>
        this.#addInput(port, address, (definition.input && input) ?? this.#ownUri) as never,
      addOutput: (port, address) => this.#addOutput(port, address, this.#ownUri) as never,
      bus: () => this.#connections.open(this.#ownUri ?? ''),
    };
    this.#context = context;
    const group = definition.input?.shared ? settings.group : undefined;
    Object.assign(context, {
      input: definition.input && this.#addInput(definition.input, input, this.#ownUri, group),
      output: definition.output && this.#addOutput(definition.output, output, this.#ownUri),
    });
    this.#health.ports = { input: this.#inputs[0]?.scope, output: this.#outputs[0]?.scope };
  }

  async run(): Promise<void> {
    const { signal } = this.#surroundings;
    if (signal.aborted) this.#stop.abort();
    signal.addEventListener('abort', () => this.#stop.abort());
    try {
      const working = this.#work();
      await Promise.race([working, this.#stopped.then(() => atMost(FINISH_MS, working))]);
    } finally {
      this.#stop.abort();
      if (this.#failure) this.#health.end(`It has failed: ${messageWithPlace(this.#failure.error)}`);
      else this.#health.end(this.#done ? undefined : 'It was stopped.');
      await this.#connections.close();
      this.#warnings.flush();
    }
    if (this.#failure) throw this.#failure.error;
    this.#log.info('stopped');
  }

  /** The first error that ended the work. It counts even if the rest of the stop takes too long. */
  #failure: { error: unknown } | undefined;

  /** Whether its work came to an end unasked, so that nobody need miss it. */
  #done = false;

  get #ownUri(): string | undefined {
    const { input, output } = this.#definition;
    if (!input && !output) return this.#settings.bus;
    return (output && this.#settings.output) ?? (input && this.#settings.input);
  }

  async #work(): Promise<void> {
    const work = ((await this.#definition.start(this.#context as never)) ?? {}) as Work;
    checkKeys(work, WORK_KEYS, 'What start() returned');
    this.#starting = false;
    const fail = (error: unknown): void => {
      this.#failure ??= { error };
      this.#stop.abort();
    };
    await this.#serve(work, fail).catch(fail);
    await (async () => work.stop?.())().catch(fail);
  }

  async #serve(work: Work, fail: (error: unknown) => void): Promise<void> {
    const isOwn = (id: string): boolean => this.#outputs.some(({ senderId }) => senderId === id);
    for (const input of this.#inputs) await input.open(isOwn);
    for (const output of this.#outputs) await output.open();
    await this.#context.bus();
    await this.#announce(work);
    const own = async (): Promise<void> => {
      await (work.run ? work.run() : this.#stopped);
      this.#done = !this.#stop.signal.aborted;
      this.#stop.abort();
    };
    await Promise.all(
      [own(), ...this.#inputs.map((input) => input.run(this.#stopped))].map((task) => task.catch(fail)),
    );
  }

  /** It comes last, since an answer to `status()` tells a launcher that no event will be missed. */
  async #announce(work: Work): Promise<void> {
    const control = parseScope(`/${this.#settings.name}/control/`);
    const buses = await this.#connections.all();
    await this.#health.start(buses, this.#settings.group !== undefined);
    const methods = { ...this.#parameters.methodsOn(buses), ...this.#methods(work.methods ?? {}) };
    await serveOnEach(buses, control, methods, (method, error) => {
      // An error of ours is an answer to the caller, not a fault of the component.
      if (error instanceof RsbError || !placeOf(error)) return;
      this.#warnings.add(`method ${method}`, `${method}() failed: ${messageWithPlace(error)}`, {
        code: 'HANDLER_FAILED',
      });
    });
    const route = this.#route() || `at ${control}`;
    this.#log.info(
      { buses: buses.flatMap((bus) => bus.urls), control },
      `running: ${work.describe?.(route) ?? route}`,
    );
    this.#surroundings.onReady?.(methods);
  }

  #methods(own: Methods): Methods {
    const taken = ['status', 'terminate'].find((name) => name in own);
    if (taken) throw new InputError(`Every component has the method ${taken}(). Give yours another name.`);
    const ownDrain = typeof own.drain === 'function' ? own.drain : own.drain?.handler;
    return {
      health: { resultType: Health, handler: () => this.#health.now() },
      ...Object.assign({}, ...this.#inputs.map(({ methods }) => methods).reverse()),
      ...own,
      status: (_argument, request) => {
        request.replyInfos = Object.fromEntries(
          [...this.#context.details].map(([key, read]) => [key, read()]),
        );
        return 'running';
      },
      terminate: () => this.#stop.abort(),
      drain: async (argument, request) => {
        // A call passes events that wait at the server, and so would its reply.
        const flush = async (): Promise<unknown> =>
          Promise.all((await this.#connections.all()).map(({ router }) => router.flush()));
        await flush();
        await Promise.all(this.#inputs.map((input) => input.drain()));
        const result = await ownDrain?.(argument, request);
        await flush();
        return result;
      },
    };
  }

  #route(): string {
    const [input, output] = [this.#inputs.at(0), this.#outputs.at(0)];
    const ends = [input && `from ${input.scope}`, output && `to ${output.scope}`].filter(Boolean).join(' ');
    return input?.group === undefined ? ends : `${ends}, in the group ${input.group}`;
  }

  #addInput(port: Port, address: string | undefined, other: string | undefined, group?: string): unknown {
    const { uri, scope } = addressOf(address, other, this.#checked(port, 'input').scope);
    const input = new EventInput(this.#context, { ...port, scope }, () => this.#connections.open(uri), group);
    this.#inputs.push(input);
    return adapted(port, input, this.#context);
  }

  #addOutput(port: Port, address: string | undefined, other: string | undefined): unknown {
    const { uri, scope } = addressOf(address, other, this.#checked(port, 'output').scope);
    const output = new EventOutput({ ...port, scope }, () => this.#connections.open(uri), this.#settings);
    this.#outputs.push(output);
    checkOutput(this.#context.health, port, output);
    return adapted(port, output, this.#context);
  }

  /** The options of a further port are no flags, so they have their defaults. */
  #checked(port: Port, kind: string): Port {
    if (!this.#starting)
      throw new InputError(`An ${kind} was added after start() had returned. Add it in start().`);
    checkPort(port, `The ${kind}`);
    const options = this.#context.options as Settings;
    for (const [key, spec] of Object.entries(optionsOfPort(port))) options[key] ??= spec.default;
    return port;
  }

  #busOptions(): BusOptions {
    return busReports({
      fault: ({ code, message }) => this.#warnings.add(code, message, { code }),
      loss: ({ code, message }) => this.#log.warn({ code }, message),
      news: (message) => this.#log.info(message),
    });
  }
}

function adapted(port: Port, plain: EventInput | EventOutput, component: ComponentContext): unknown {
  return (port as Partial<SpecialPort<unknown, unknown>>).adapt?.(plain as never, component) ?? plain;
}

/** Resolves when the component has stopped, sent what was left and disconnected. */
export async function runComponent(
  definition: AnyComponent,
  settings: Settings,
  surroundings: Surroundings,
): Promise<void> {
  await new Runtime(definition, settings, surroundings).run();
}
