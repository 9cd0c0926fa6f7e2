import { chunkToBlock } from '../../audio/chunk.js';
import type { Bus } from '../../bus/bus.js';
import { connect } from '../../bus/connect.js';
import type { ObservedParticipant } from '../../bus/introspection/model.js';
import { type Introspection, introspect } from '../../bus/introspection/observer.js';
import type { Address } from '../../component/addresses.js';
import { NOBODY_NAMES } from '../../component/health/roster.js';
import { type HealthJson, healthToJson } from '../../component/health/verdict.js';
import { Watcher } from '../../component/health/watch.js';
import { messageOf } from '../../errors.js';
import type { BusEvent } from '../../event/event.js';
import { isWithin } from '../../event/scope.js';
import { MARKS } from '../../hearing/scopes.js';
import { SoundChunk } from '../../payload/generated/messages.js';
import { delay } from '../../schedule.js';
import { isAlone } from '../tools/brief-bus.js';
import { type Finding, hint, problem } from './finding.js';
import { type Listening, SignalCheck, type SignalReport } from './signal.js';

export interface BusReport {
  urls: readonly string[];
  answers: boolean;
  scope: string;
  /** How many other processes listen to the audio scope. */
  listeners: number;
  streams: SignalReport[];
  components: HealthJson[];
  findings: Finding[];
}

const MOST_STREAMS = 16;

/** The streams on and below a scope. */
class Streams {
  readonly #listening: Listening;
  readonly #streams = new Map<string, { scope: string; check: SignalCheck; finding?: Finding }>();

  constructor(listening: Listening) {
    this.#listening = listening;
  }

  take({ scope, senderId, data, createTime, userInfos }: BusEvent<SoundChunk>): void {
    const key = `${senderId} ${scope}`;
    if (MARKS.onset in userInfos || (!this.#streams.has(key) && this.#streams.size >= MOST_STREAMS)) return;
    const stream = this.#streams.get(key) ?? { scope, check: new SignalCheck(scope, this.#choiceFor(data)) };
    this.#streams.set(key, stream);
    const mark = userInfos[MARKS.rateFault];
    if (mark) stream.finding = problem('rate', `On ${scope}: ${mark}`);
    try {
      stream.check.push(chunkToBlock(data), createTime / 1e6);
    } catch (error) {
      stream.finding = problem('unusable', `The audio on ${scope} cannot be used. ${messageOf(error)}`);
    }
  }

  /** A stream that lacks a chosen channel comes from a microphone that has made the choice already. */
  #choiceFor({ channels = 1 }: SoundChunk): Listening {
    const fits = this.#listening.useChannels?.every((channel) => channel < channels);
    return fits ? this.#listening : { ...this.#listening, useChannels: undefined };
  }

  finish(): Pick<BusReport, 'streams' | 'findings'> {
    const all = [...this.#streams.values()];
    return {
      streams: all.flatMap(({ check }) => check.finish(true) ?? []),
      findings: all.flatMap(({ finding }) => finding ?? []),
    };
  }
}

/** How many processes listen to the scope, and whether any publishes SoundEvents. */
function audience({ hosts }: Introspection, scope: string): { listeners: number; named: boolean } {
  const processes = hosts.flatMap((host) => host.processes).map(({ participants }) => participants);
  const listens = (one: ObservedParticipant): boolean =>
    /listener|reader/.test(one.kind) &&
    one.scope !== '/' &&
    (isWithin(scope, one.scope) || isWithin(one.scope, scope));
  return {
    listeners: processes.filter((participants) => participants.some(listens)).length,
    // An older recognizer knows nothing of health.
    named: processes.flat().some(({ kind, type = '' }) => kind === 'informer' && /SoundEvent\W*$/.test(type)),
  };
}

async function examine(
  bus: Bus,
  scope: string,
  streams: Streams,
  wait: Promise<unknown>,
): Promise<Partial<BusReport>> {
  await bus.listen(scope, (event) => streams.take(event), { type: SoundChunk });
  const watcher = await new Watcher(bus).start();
  const [view] = await Promise.all([introspect(bus), wait.then(() => watcher.confirm())]);
  const { components } = watcher;
  const { listeners, named } = audience(view, scope);
  const heard = streams.finish();
  const hasAudio = heard.streams.length > 0 || heard.findings.length > 0;
  const findings = [
    ...heard.findings,
    ...components.filter(({ ok }) => !ok).map((one) => problem('health', `${one.name}: ${one.problem}`)),
  ];
  if (bus.connected && !hasAudio)
    findings.push(hint('no-audio', `No audio is published on ${scope}. Start "rsb run microphone".`));
  if (bus.connected && listeners === 0)
    findings.push(
      hint('no-listener', `Nobody is seen to listen to ${scope}. Start "rsb run recognizer --model FILE".`),
    );
  if (hasAudio && !named && !components.some(({ hearing }) => hearing === 'names'))
    findings.push(problem('no-recognizer', NOBODY_NAMES));
  return {
    answers: bus.connected,
    listeners,
    streams: heard.streams,
    components: components.map(healthToJson),
    findings,
  };
}

/** Asks who is on the bus, and listens to its audio for `seconds`. It publishes no audio. */
export async function checkBus(
  { uri, scope }: Address,
  seconds: number,
  listening: Listening,
  stop: AbortSignal,
): Promise<BusReport> {
  const report: BusReport = {
    urls: [],
    answers: false,
    scope,
    listeners: 0,
    streams: [],
    components: [],
    findings: [],
  };
  const errors = new Set<string>();
  let bus: Bus | undefined;
  try {
    const onError = (error?: Error): unknown => error && errors.size < 3 && errors.add(messageOf(error));
    const config = { 'introspection.enabled': false };
    bus = await connect(uri, { config, onError, onStatus: ({ error }) => onError(error) });
    report.urls = bus.urls;
    if (await isAlone(bus)) {
      const remedy =
        "Start the components, the first of which becomes the server, or name the robot's bus with -i socket://HOST:55555.";
      return { ...report, findings: [hint('no-bus', `Nothing runs on the bus. ${remedy}`)] };
    }
    Object.assign(report, await examine(bus, scope, new Streams(listening), delay(1000 * seconds, stop)));
  } catch (error) {
    errors.add(messageOf(error));
  } finally {
    await bus?.close();
  }
  report.findings.push(...[...errors].map((message) => problem('bus', message)));
  return report;
}
