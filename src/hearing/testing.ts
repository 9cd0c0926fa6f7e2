// Runs a component in the caller's process, on a bus that nothing else can reach.
import { openAudioFile } from '../audio/file.js';
import { type AudioBlock, frameCount, type Sound } from '../audio/sound.js';
import { Bus, type BusOptions } from '../bus/bus.js';
import type { PublishOptions } from '../bus/informer.js';
import type { TypedMethod } from '../bus/rpc/local-method.js';
import type { Methods } from '../bus/rpc/local-server.js';
import type { CallOptions } from '../bus/rpc/remote-server.js';
import { addressOf } from '../component/addresses.js';
import type { Connections } from '../component/connections.js';
import { checkDefinition } from '../component/definition.js';
import { EventOutput } from '../component/event-output.js';
import { runComponent } from '../component/runtime.js';
import { settingsFrom } from '../component/settings.js';
import type { AnyComponent, Output } from '../component/types.js';
import { InputError } from '../errors.js';
import { now } from '../event/clock.js';
import type { BusEvent } from '../event/event.js';
import { bundledTypes, type SoundChunk } from '../payload/generated/messages.js';
import { Hub, joinHub } from '../transport/hub.js';
import { audioOutput } from './audio-output.js';

/** A component under test. */
export interface TestedComponent {
  /** The test's own connection, for further scopes and for serving what the component calls. */
  readonly bus: Bus;
  /** All that has been published on or below the output scope. */
  readonly events: readonly BusEvent[];
  /** Its log, in which warnings have the level 40. */
  readonly logged: readonly { level: number; msg: string; code?: string }[];
  /** The lines that it has printed. */
  readonly printed: readonly string[];
  /** Publishes an event on the input scope, and resolves when it is handled and its results are in `events`. */
  send(data: unknown, options?: Omit<PublishOptions, 'scope'> & { branch?: string }): Promise<void>;
  /** The same for an audio file or samples, as one whole stream in chunks of 20 ms, without waiting for real time. */
  hear(audio: string | Sound | AudioBlock, options?: { branch?: string; createTime?: number }): Promise<void>;
  /** Calls one of its methods, and resolves with the result. The types that the method declares need not be given. */
  call(method: string, argument?: unknown, options?: CallOptions): Promise<unknown>;
  /** Stops it as a signal would. Rejects if it has failed. */
  stop(): Promise<void>;
}

const CHUNK_SECONDS = 0.02;
const DRAIN_TIMEOUT_MS = 600_000;

function join(hub: Hub, options: BusOptions): Promise<Bus> {
  return Bus.open({ ...options, transports: [async (host) => joinHub(hub, host, 'inprocess:')] });
}

function connectionsTo(hub: Hub, options: BusOptions): Connections {
  const bus = join(hub, { ...options, types: bundledTypes });
  return { open: () => bus, all: async () => [await bus], close: async () => (await bus).close() };
}

/** Only a value that implies no schema, or several, takes the declared one. So a wrong argument is refused as on any bus. */
function declaredTypes(method: Methods[string] | undefined, argument: unknown): CallOptions {
  const { argumentType, resultType }: Partial<TypedMethod> = typeof method === 'object' ? method : {};
  const isFields = argument?.constructor === Object;
  const isNumeric =
    ['number', 'bigint'].includes(typeof argument) && /^(u?int\d+|float)$/.test(String(argumentType));
  return { type: isFields || isNumeric ? argumentType : undefined, resultType };
}

async function play(
  audio: string | Sound | AudioBlock,
  into: Output<SoundChunk>,
  start: number,
  branch?: string,
): Promise<void> {
  const output = audioOutput(into);
  const blocks =
    typeof audio === 'string' ? (await openAudioFile(audio)).blocks() : [{ channels: 1, ...audio }];
  let frames = 0;
  for await (const { samples, rate, channels } of blocks) {
    const size = Math.round(CHUNK_SECONDS * rate) * channels;
    for (let first = 0; first < samples.length; first += size) {
      const block = { samples: samples.subarray(first, first + size), rate, channels };
      await output.publish(block, { createTime: start + (frames / rate) * 1e6, bits: 24, branch });
      frames += frameCount(block);
    }
  }
  await output.end(branch);
}

/**
 * Starts a component with options by their keys, checked as on the command line, and resolves when it is ready.
 * It opens no socket and reads no configuration, whatever its options name, so tests can run side by side.
 */
export async function testComponent(
  definition: AnyComponent,
  options: object = {},
): Promise<TestedComponent> {
  checkDefinition(definition);
  const settings = settingsFrom(definition, options);
  const { input, output } = definition;
  const scopeOf = (key: string, usual: string): string =>
    addressOf(settings[key] as string | undefined, undefined, usual).scope;
  const hub = new Hub();
  const ownTypes = [input?.type, output?.type].filter((type) => typeof type === 'object');
  const bus = await join(hub, { types: [...bundledTypes, ...ownTypes] });
  const events: BusEvent[] = [];
  const logged: TestedComponent['logged'][number][] = [];
  const printed: string[] = [];
  // A filter sees an event before the queue does, so all are there once `drain` has answered.
  const collect = (event: BusEvent): boolean => !event.method && events.push(event) < 0;
  if (output) await bus.listen(scopeOf('output', output.scope), () => {}, { filters: [collect] });

  const stop = new AbortController();
  let ended!: Promise<void>;
  const methods = await new Promise<Methods>((onReady, onFailure) => {
    ended = runComponent(definition, settings, {
      signal: stop.signal,
      print: (line) => printed.push(line),
      log: { write: (line) => void logged.push(JSON.parse(line)) },
      connections: (options) => connectionsTo(hub, options),
      onReady,
    });
    ended.catch(onFailure);
  });
  const control = await bus.remote(`/${settings.name}/control/`);
  const gone = ended.then(() =>
    Promise.reject(new InputError(`${settings.name} has stopped, so it cannot answer.`)),
  );
  gone.catch(() => {});
  const call: TestedComponent['call'] = (method, argument, options) =>
    Promise.race([
      control.call(method, argument, {
        ...declaredTypes(methods[method], argument),
        ...(method === 'drain' && { timeout: DRAIN_TIMEOUT_MS }),
        ...options,
      }),
      gone,
    ]);
  let sender: EventOutput | undefined;
  const intoInput = (): EventOutput => {
    if (!input) throw new InputError(`${settings.name} has no input to send to. Use call() or bus.`);
    sender ??= new EventOutput({ ...input, scope: scopeOf('input', input.scope) }, async () => bus);
    return sender;
  };
  return {
    bus,
    events,
    logged,
    printed,
    call,
    async send(data, options) {
      await intoInput().publish(data, options);
      await call('drain');
    },
    async hear(audio, { branch, createTime = now() } = {}) {
      await play(audio, intoInput(), createTime, branch);
      await call('drain');
    },
    async stop() {
      stop.abort();
      await ended.finally(() => bus.close());
    },
  };
}
