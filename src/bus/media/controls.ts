import { describeValue, InputError } from '../../errors.js';
import type { EventKey } from '../../event/event-id.js';
import type { Bus } from '../bus.js';
import type { Methods } from '../rpc/local-server.js';
import type { Playback } from './playback.js';

type Controlled = Pick<
  Playback,
  'play' | 'pause' | 'stop' | 'seek' | 'position' | 'length' | 'rate' | 'state' | 'watch'
>;

const RELATIVE_POSITION = /^(end)?\s*([+-]\d+(?:\.\d+)?)$/;

/** The argument of a call as a number, whichever integer or decimal schema it came in. */
export function numberArgument(argument: unknown, remedy: string): number {
  const value = typeof argument === 'bigint' ? Number(argument) : argument;
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  throw new InputError(`${describeValue(argument)} is not a number. ${remedy}`);
}

function seekTarget(playback: Controlled, argument: unknown): number {
  const relative = typeof argument === 'string' && RELATIVE_POSITION.exec(argument.trim());
  if (relative) return (relative[1] ? playback.length : playback.position) + Number(relative[2]);
  return numberArgument(argument, 'Give milliseconds, as in seek(1500), seek("+500") or seek("end-500").');
}

const wholeMilliseconds = (time: number): bigint => BigInt(Math.round(time));

/** The methods to serve at `/<name>/control/`, beside the program's own. */
export function mediaMethods(playback: Controlled): Methods {
  const command = (name: 'play' | 'pause' | 'stop') => (): boolean => {
    playback[name]();
    return true;
  };
  return {
    play: command('play'),
    pause: command('pause'),
    stop: command('stop'),
    seek(argument) {
      playback.seek(seekTarget(playback, argument));
      return wholeMilliseconds(playback.position);
    },
    tell: () => wholeMilliseconds(playback.position),
    length: () => wholeMilliseconds(playback.length),
    rate(argument) {
      if (argument !== undefined) playback.rate = numberArgument(argument, 'Give a factor, as in rate(0.5).');
      return playback.rate;
    },
    state: () => playback.state,
  };
}

/**
 * From now on, publishes each new state on `/<name>/state/`, where it is retained, and the end on `/<name>/end/`.
 * `played` gives the last event of each informer of the media. As their causes, those are not overtaken.
 */
export async function publishMediaChanges(
  bus: Bus,
  name: string,
  playback: Controlled,
  played = (): EventKey[] => [],
): Promise<void> {
  const states = await bus.informer(`/${name}/state/`, { type: 'utf-8-string', retain: true });
  const ends = await bus.informer(`/${name}/end/`, { type: 'void' });
  states.begin(playback.state);
  playback.watch((change) => {
    // Whoever hears of the end may ask the next stage to drain, so the media must not lag behind it.
    if (change === 'end') void bus.router.flush();
    const options = { causes: played() };
    // Only a closed bus refuses these, and then there is nobody to tell.
    (change === 'end' ? ends.publish(undefined, options) : states.publish(change, options)).catch(() => {});
  });
}
