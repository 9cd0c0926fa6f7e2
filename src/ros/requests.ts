import { TimeoutError } from '../bus/errors.js';
import type { RemoteServer } from '../bus/rpc/remote-server.js';
import { checkName } from '../component/definition.js';
import { messageOf } from '../errors.js';
import { Lesson } from '../payload/generated/messages.js';
import type { BridgeConnection } from './bridge/connection.js';
import { fieldsOf } from './fields.js';
import type { RosComponent } from './options.js';
import { STRING } from './results.js';

const TEACHING_MS = 120_000;
const MAX_PENDING = 32;
/** For so long after subscribing again, the last request is taken for a latched message that comes once more. */
const LATCHED_MS = 2000;

/** Turns what ROS nodes publish into calls. These are topics because no standard service takes a string. */
export class Requests {
  readonly #component: RosComponent;
  readonly #prefix: string;
  readonly #reply: (json: string) => void;
  /** The names of the components that are paused. */
  readonly #pausable: readonly string[];
  readonly #servers = new Map<string, Promise<RemoteServer>>();
  readonly #lastData = new Map<string, unknown>();
  #pending = 0;
  #hasPaused = false;

  constructor(component: RosComponent, prefix: string, reply: (json: string) => void) {
    const { teach, pause } = component.options;
    this.#component = component;
    this.#prefix = prefix;
    this.#reply = reply;
    this.#pausable = pause.length > 0 ? pause : ['recognizer'];
    for (const name of [teach, ...this.#pausable]) checkName(name);
  }

  listen(bridge: BridgeConnection): void {
    const source = this.#component.output.scope;
    const since = performance.now();
    const on = (request: string, type: string, act: (data: unknown) => Promise<unknown>): void => {
      let latched = request === 'pause' ? undefined : this.#lastData.get(request);
      bridge.subscribe(`${this.#prefix}/${request}`, type, { reliable: true }, (message) => {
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
    const { warn, log } = this.#component;
    const asked = { request, data: typeof data === 'bigint' ? Number(data) : data };
    try {
      if (++this.#pending > MAX_PENDING) throw new Error('Too many requests are waiting. Send fewer.');
      await act(data);
      log.info(`${request} ${JSON.stringify(asked.data)} from ROS is done`);
      this.#reply(JSON.stringify({ ...asked, ok: true }));
    } catch (error) {
      warn(`request ${request}`, `${request} from ROS failed: ${messageOf(error)}`, { code: 'ROS_REQUEST' });
      this.#reply(JSON.stringify({ ...asked, ok: false, error: messageOf(error) }));
    } finally {
      this.#pending--;
    }
  }

  async #teach(method: string, argument: unknown): Promise<void> {
    const { teach } = this.#component.options;
    // The lesson goes first, since it takes the last sound; the second call only finds a missing server sooner.
    await Promise.all([
      this.#call(teach, '--teach', method, argument, TEACHING_MS),
      this.#call(teach, '--teach', 'status'),
    ]);
  }

  async #setPause(paused: boolean, seconds?: number): Promise<void> {
    this.#hasPaused = paused && seconds === undefined;
    const method = paused ? 'pause' : 'resume';
    await Promise.all(this.#pausable.map((name) => this.#call(name, '--pause', method, seconds)));
  }

  async #call(name: string, flag: string, method: string, argument?: unknown, ms?: number): Promise<void> {
    const { bus, options } = this.#component;
    const server = this.#servers.get(name) ?? bus().then((opened) => opened.remote(`/${name}/control/`));
    this.#servers.set(name, server);
    try {
      await (await server).call(method, argument, { timeout: ms ?? options.timeout * 1000 });
    } catch (error) {
      if (!(error instanceof TimeoutError)) throw error;
      throw new Error(`No component "${name}" answers ${method}(). Start it, or name another with ${flag}.`);
    }
  }
}
