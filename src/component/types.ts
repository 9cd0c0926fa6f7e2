// What the author of a component declares, and what the component is given.
import type { Bus } from '../bus/bus.js';
import type { InformerOptions, PublishOptions } from '../bus/informer.js';
import type { Methods } from '../bus/rpc/local-server.js';
import type { BusEvent } from '../event/event.js';
import type { EventId, EventKey } from '../event/event-id.js';
import type { DataOf, InputOf, PayloadType } from '../payload/converters.js';
import type { HealthChecks } from './health/checks.js';
import type { OptionSpecs, OptionValues } from './options.js';

/** Where something came from. Pass it to `publish`, and the result keeps its branch, its time and its causes. */
export interface Origin {
  /** What lay below the input scope, such as `robot7/`. */
  readonly branch: string;
  /** Microseconds since the Unix epoch. */
  readonly createTime: number;
  /** The events that it came from. */
  readonly causes: readonly EventKey[];
}

/** Where a component listens or publishes, unless `-i` or `-o` says otherwise. */
export interface Port {
  /** The usual scope. */
  readonly scope: string;
  /** Without it, an input takes every payload, and on an output each value implies its own schema. */
  readonly type?: PayloadType;
  /** Gives an input the flag `--group`, with which several processes share its events. */
  readonly shared?: boolean;
  /** An output that never waits for a listener, as for `bus.informer`. A function is given the options. */
  readonly live?: InformerOptions['live'] | ((options: Record<string, unknown>) => InformerOptions['live']);
  /** An output that keeps its last event for listeners that come later and ask for it. */
  readonly retain?: boolean;
}

/** One of `inputs` or `outputs`: a port that brings its own options, and handles more than plain events. */
export interface SpecialPort<Handle, Options> extends Port {
  readonly options: Options;
  /** Only the runtime calls this. */
  readonly adapt: (plain: never, component: ComponentContext) => Handle;
}

/** What a plain `Port` gives a component as its input. */
export interface Input<Data = unknown> {
  /** Events on and below this scope arrive. */
  readonly scope: string;
  /** What `--group` names. */
  readonly group: string | undefined;
  /**
   * Events are handled in order, and the next waits for the promise that `handler` returns. If it throws,
   * that event is skipped with a warning, as is one of another type. The component's own events never arrive.
   */
  onEvent(handler: (event: BusEvent<Data>, origin: Origin) => unknown): void;
}

/** What a plain `Port` gives a component as its output. */
export interface Output<Data = unknown> {
  /** Where it publishes, with `-o` applied. */
  readonly scope: string;
  /** Publishes on the scope, followed by `branch`. It resolves once the bus has accepted the event. */
  publish(data: Data, options?: Omit<PublishOptions, 'scope'> & { branch?: string }): Promise<EventId>;
}

type TypeOf<Given> = Given extends { type: infer Type } ? Type : undefined;
type HandleOf<Given, Plain> = Given extends { adapt: (...parts: never[]) => infer Handle }
  ? Handle
  : Given extends Port
    ? Plain
    : undefined;
type InputFor<Given> = HandleOf<Given, Input<DataOf<TypeOf<Given>>>>;
type OutputFor<Given> = HandleOf<Given, Output<InputOf<TypeOf<Given>>>>;
type OptionsOf<Given> = Given extends { options: infer Specs } ? Specs : unknown;

/** Each level takes a message, or an object of details and then a message. */
export type Log = Record<
  'error' | 'warn' | 'info' | 'debug' | 'trace',
  ((message: string) => void) & ((details: object, message: string) => void)
>;

/** What `start` is given. Its functions also work when they are taken out of it. */
export interface ComponentContext<Options = unknown, In = unknown, Out = unknown> {
  /** What `--name` says. The methods are served at `/NAME/control/`. */
  readonly name: string;
  /** The checked values of the options, with their defaults filled in. Those that are `adjustable` change in place. */
  readonly options: Options;
  /** The declared input, with `-i` applied. */
  readonly input: In;
  /** The declared output, with `-o` applied. */
  readonly output: Out;
  /** Writes to stderr. */
  readonly log: Log;
  /** Aborts when the component is to stop. */
  readonly signal: AbortSignal;
  /** Says whether the component can do its work, and if not, why. */
  readonly health: HealthChecks;
  /** @internal What the reply of `status()` carries as user infos. */
  readonly details: Map<string, () => string>;
  /** @internal Whether another component answers under this one's name. */
  hasNamesake(): boolean;
  /** For a fault that may recur with every event: logs the first of a topic, and then a count every 10 s. */
  warn(topic: string, message: string, details?: object): void;
  /**
   * For what was built from an `adjustable` option. `handler` runs after each change, with `options` up to date.
   * If it throws, the old value is put back, and whoever set the new one gets the error.
   */
  onAdjust(handler: (key: string, value: unknown) => unknown): void;
  /** Sets an `adjustable` option as `rsb param` does. Do not await it in a handler of `onAdjust`. */
  adjust(key: string, value: unknown): Promise<void>;
  /** Writes a line of results to stdout. */
  print(line: string): void;
  /** A further input, on the bus of the first unless `address`, a scope or URI, names another. Call it in `start`. */
  addInput<const Given extends Port>(port: Given, address?: string): InputFor<Given>;
  /** A further output, in the same way. */
  addOutput<const Given extends Port>(port: Given, address?: string): OutputFor<Given>;
  /** The bus of the output, for calls and all else. It is closed when the component ends. */
  bus(): Promise<Bus>;
}

/** What `start` may return. */
export interface Work {
  /** Served beside the methods that every component has. A `drain` of your own runs after the inputs are drained. */
  methods?: Methods;
  /** Words the log's line "running: …". `route` is such as "from /a/ to /b/". */
  describe?(route: string): string;
  /** Begins once the methods are served, and should return when `signal` aborts. The component ends with it. */
  run?(): unknown;
  /** Runs after the last event, also after a failure, and can still publish. A stop takes 2 s at most. */
  stop?(): unknown;
}

/** What `defineComponent` takes: all that the runtime must know of a component. */
export interface ComponentDefinition<Specs = OptionSpecs, In = Port | undefined, Out = Port | undefined> {
  /** ASCII letters, digits, `_` and `-`. */
  name: string;
  /** What it does, in a line such as "publish how loud the audio is". */
  summary?: string;
  /** A remark below the options in `--help`. */
  help?: string;
  /** Command lines for `--help`. */
  examples?: readonly string[];
  /** What it listens to. This gives it the flag `-i`. */
  input?: In;
  /** Where it publishes. This gives it the flag `-o`. */
  output?: Out;
  /** Its own flags, by key. Their values are checked before `start` is called. */
  options?: Specs;
  /** Sets the handlers. No event arrives and no method is served until it has returned; if it throws, the component fails. */
  start(
    component: ComponentContext<
      OptionValues<Specs & OptionsOf<In> & OptionsOf<Out>>,
      InputFor<In>,
      OutputFor<Out>
    >,
    // biome-ignore lint/suspicious/noConfusingVoidType: most components return nothing
  ): Work | void | Promise<Work | void>;
}

/** A component whose types no longer matter. */
export interface AnyComponent extends Omit<ComponentDefinition, 'start'> {
  start(component: never): unknown;
}
