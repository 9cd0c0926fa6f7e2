import type { Bus } from '../bus/bus.js';
import { TimeoutError } from '../bus/errors.js';
import type { RemoteServer } from '../bus/rpc/remote-server.js';
import type { ComponentContext } from '../component/types.js';
import { messageOf } from '../errors.js';
import { Lesson } from '../payload/generated/messages.js';
import type { BridgeConnection } from './bridge/connection.js';
import { fieldsOf } from './fields.js';
import { STRING } from './results.js';

export interface RequestOptions extends Pick<ComponentContext, 'warn' | 'log'> {
  prefix: string;
  /** The names of the component that is taught, and of those that are paused. */
  teach: string;
  pause: readonly string[];
  /** The scope of this robot's audio. */
  source: string;
  /** Seconds that a component may take to answer, if it has nothing to compute. */
  timeout: number;
  bus(): Promise<Bus>;
  reply(json: string): void;
}

const TEACHING_MS = 120_000;
const MAX_PENDING = 32;
/** For so long after subscribing again, the last request is taken for a latched message that comes once more. */
const LATCHED_MS = 2000;

/** Turns what ROS nodes publish into calls. These are topics because no standard service takes a string. */
export class Requests {
  readonly #options: RequestOptions;
  readonly #servers = new Map<string, Promise<RemoteServer>>();
  readonly #lastData = new Map<string, unknown>();
  #pending = 0;
  #hasPaused = false;

  constructor(options: RequestOptions) {
    this.#options = options;
  }

  listen(bridge: BridgeConnection): void {
    const { prefix, source } = this.#options;
    const since = performance.now();
    const on = (request: string, type: string, act: (data: unknown) => Promise<unknown>): void => {
      let latched = request === 'pause' ? undefined : this.#lastData.get(request);
      bridge.subscribe(`${prefix}/${request}`, type, { reliable: true }, (message) => {
        const { data } = fieldsOf(message);
        const isRepeat = data === latched && performance.now() - since < LATCHED_MS;
        latched = undefined;
        this.#lastData.set(request, data);
        if (!isRepeat && typeof data !== 'object' && data !== undefined)
          void this.#answer(request, data, act);
      });
    };
    on('learn', STRING, (data) => this.#teach('learn', Lesson.create({ label: String(data), source })));
    on('forget', STRING, (data) => this.#teach('forget', String(data)));
    on('pause', 'std_msgs/Bool', (data) => this.#setPause(Boolean(data)));
    on('pause_for', 'std_msgs/Float64', (data) => this.#setPause(true, Number(data)));
  }

  /** Ends a pause without a limit, whose end could not get through any more. */
  async release(): Promise<void> {
    if (this.#hasPaused) await this.#answer('pause', false, () => this.#setPause(false));
  }

  async #answer(request: string, data: unknown, act: (data: unknown) => Promise<unknown>): Promise<void> {
    const { reply, warn, log } = this.#options;
    const asked = { request, data: typeof data === 'bigint' ? Number(data) : data };
    try {
      if (++this.#pending > MAX_PENDING) throw new Error('Too many requests are waiting. Send fewer.');
      await act(data);
      log.info(`${request} ${JSON.stringify(asked.data)} from ROS is done`);
      reply(JSON.stringify({ ...asked, ok: true }));
    } catch (error) {
      warn(`request ${request}`, `${request} from ROS failed: ${messageOf(error)}`, { code: 'ROS_REQUEST' });
      reply(JSON.stringify({ ...asked, ok: false, error: messageOf(error) }));
    } finally {
      this.#pending--;
    }
  }

  async #teach(method: string, argument: unknown): Promise<void> {
    const { teach } = this.#options;
    // The lesson goes first, since it takes the last sound; the second call only finds a missing server sooner.
    await Promise.all([
      this.#call(teach, '--teach', method, argument, TEACHING_MS),
      this.#call(teach, '--teach', 'status'),
    ]);
  }

  async #setPause(paused: boolean, seconds?: number): Promise<void> {
    this.#hasPaused = paused && seconds === undefined;
    const method = paused ? 'pause' : 'resume';
    await Promise.all(this.#options.pause.map((name) => this.#call(name, '--pause', method, seconds)));
  }

  async #call(name: string, flag: string, method: string, argument?: unknown, ms?: number): Promise<void> {
    const { bus, timeout } = this.#options;
    const server = this.#servers.get(name) ?? bus().then((opened) => opened.remote(`/${name}/control/`));
    this.#servers.set(name, server);
    try {
      await (await server).call(method, argument, { timeout: ms ?? timeout * 1000 });
    } catch (error) {
      if (!(error instanceof TimeoutError)) throw error;
      throw new Error(`No component "${name}" answers ${method}(). Start it, or name another with ${flag}.`);
    }
  }
}
