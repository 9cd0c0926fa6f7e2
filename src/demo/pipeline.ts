import { devNull } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Bus } from '../bus/bus.js';
import { connect } from '../bus/connect.js';
import { startServers } from '../bus/servers.js';
import { packagePath } from '../files/package.js';
import { SCOPES } from '../hearing/scopes.js';
import { LaunchError } from '../launch/errors.js';
import { loadPlan } from '../launch/load.js';
import { definePlan, type Plan } from '../launch/plan.js';
import { Supervisor } from '../launch/supervisor.js';
import { SoundChunk, SoundEvent } from '../payload/generated/messages.js';
import { fromWire, soundDirection } from '../sound/locate/sound-direction.js';
import type { StreamServer } from '../transport/stream/stream-server.js';
import type { HeardSound } from './comparison.js';

interface PipelineOptions {
  /** For the supervisor's records and logs. */
  folder: string;
  model: string;
  scene: string;
  rate: number;
  /** Play at once and for ever. */
  loop?: boolean;
  /** The options of a recognizer that is to run beside the stages. */
  recognizer?: readonly string[];
  /** A room model, which one recognizer runs in place of the stages. */
  room?: boolean;
  /** The file of an array. The detector then locates its sounds, and in a loop a locator runs too. */
  array?: string;
  warn(message: string): void;
}

const STAGES = ['detector', 'features', 'classifier'];
const ROOM = 'room-recognizer';

/** One listener above both scopes of SoundEvents keeps a sound's two names in order. */
const AUDITION = '/nao/audition/';

/** A stage may have minutes of audio queued when the player ends. */
const DRAIN_TIMEOUT_MS = 600_000;

/** All components start at once, which on a slow or busy processor outlasts the launcher's usual wait. */
const START_TIMEOUT_MS = 300_000;

/** From here on, neither this process nor its children read the user's rsb.conf or RSB_* variables. */
function forgetConfiguration(): void {
  for (const name of Object.keys(process.env)) if (/^RSB_/i.test(name)) delete process.env[name];
  process.env.RSB_CONFIG_FILES = devNull;
}

/** The shipped launch file, with a player that waits for its cue in place of that file's audio. */
async function planFor(options: PipelineOptions, bus: string): Promise<Plan> {
  const { folder, model, scene, rate, loop, array, room, recognizer } = options;
  const shipped = await loadPlan(packagePath('launch/hearing.yaml'), {
    variables: { model, play: '', folder },
  });
  const stages = shipped.components
    .filter(({ name }) => STAGES.includes(name))
    .map((stage) =>
      array && stage.name === 'detector'
        ? { ...stage, command: [...stage.command, '--array', array] }
        : stage,
    );
  const like = (name: string, kind: string, ...words: readonly string[]) => ({
    ...stages[0],
    name,
    key: name,
    command: ['rsb', 'run', kind, ...words],
    ready: { status: `/${name}/control/` },
  });
  const flags = ['-f', scene, '--rate', String(rate), ...(loop ? ['--loop'] : ['--paused', '--stay'])];
  const player = { ...like('player', 'player', ...flags), restart: 'never' as const, quit: !loop };
  const hearing = room ? [like(ROOM, 'recognizer', '--model', model, '--name', ROOM)] : stages;
  const others = [
    ...(array && loop ? [like('locator', 'locator', '--array', array)] : []),
    ...(recognizer ? [{ ...like('recognizer', 'recognizer', ...recognizer), tab: 'Microphone' }] : []),
  ];
  const components = [player, ...hearing, ...others].map((each) => ({ ...each, wait: START_TIMEOUT_MS }));
  return definePlan({ ...shipped, bus, components });
}

/** The player and the stages under the supervisor, on a bus that this process serves on a free loopback port. */
export class DemoPipeline {
  private constructor(
    readonly server: StreamServer,
    readonly bus: Bus,
    readonly supervisor: Supervisor,
    /** The components that the audio passes, in order. */
    readonly stages: readonly string[],
  ) {}

  /** Starts no process yet: `supervisor.start()` does. */
  static async open(options: PipelineOptions): Promise<DemoPipeline> {
    forgetConfiguration();
    const [server] = await startServers(['socket://127.0.0.1:0'], () => {});
    const uri = `${server.url}?server=0`;
    let bus: Bus | undefined;
    try {
      bus = await connect(uri, { onError: ({ message }) => options.warn(message) });
      const stateFolder = join(options.folder, 'launch');
      const supervisor = await Supervisor.open(await planFor(options, uri), { stateFolder });
      return new DemoPipeline(server, bus, supervisor, options.room ? [ROOM] : STAGES);
    } catch (error) {
      await bus?.close();
      await server.close();
      throw error;
    }
  }

  /** Plays the scene, and resolves when its last sound has been named. Early names come too, if a room model gives them. */
  async play(onSound: (sound: HeardSound, early: boolean) => void): Promise<void> {
    const audio = await this.bus.reader(SCOPES.audio, { type: SoundChunk });
    const start = audio.read().finally(() => audio.close());
    const sounds = await this.bus.listen(
      AUDITION,
      async ({ scope, createTime, data }) => {
        const { name: label, confidence, duration } = data;
        const onset = (createTime - ((await start)?.createTime ?? createTime)) / 1e6;
        const times = { onset, offset: onset + duration };
        onSound({ ...times, label, confidence, ...soundDirection(fromWire(data)) }, scope === SCOPES.onsets);
      },
      { type: SoundEvent },
    );
    const ends = await this.bus.reader('/player/end/');
    await this.#call('player', 'play');
    if (!(await Promise.race([ends.read(), this.supervisor.ended.then(() => undefined)]))) {
      const lastWords = await this.supervisor.log('player', 3);
      throw new LaunchError(['The player ended before the scene did.', ...lastWords].join('\n'));
    }
    for (const stage of this.stages) await this.#call(stage, 'drain');
    do await setImmediate();
    while (sounds.pending > 0);
  }

  async close(): Promise<void> {
    try {
      await this.supervisor.close();
    } finally {
      await this.bus.close();
      await this.server.close();
    }
  }

  async #call(name: string, method: string): Promise<void> {
    // A request to a stage that is being restarted would be lost.
    await this.supervisor.start(name);
    await (await this.bus.remote(`/${name}/control/`)).call(method, undefined, { timeout: DRAIN_TIMEOUT_MS });
  }
}
