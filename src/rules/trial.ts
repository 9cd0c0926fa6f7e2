import { deafness } from '../component/health/roster.js';
import { upstreamOf } from '../hearing/senses.js';
import type { SoundReport } from '../hearing/sound-reports.js';
import type { AlertFields, Health } from '../payload/generated/messages.js';
import { remember } from '../remember.js';
import { Judge } from './judge.js';
import { isNamed, type Rule } from './rule.js';

/** What arrived at a time, in milliseconds since the Unix epoch. With neither, only the time has passed. */
export interface Happening {
  readonly time: number;
  readonly sound?: SoundReport;
  readonly health?: Health;
}

/**
 * Tells `onAlert` of each firing, with its seconds since the first happening, and performs no action.
 * `input` is the scope of the sounds. Resolves with what a person should know of the result.
 */
export async function tryRules(
  rules: readonly Rule[],
  input: string,
  happenings: AsyncIterable<Happening> | Iterable<Happening>,
  onAlert: (alert: AlertFields, position: number) => void,
): Promise<string[]> {
  let start: number | undefined;
  const judge = new Judge(({ alert }) =>
    onAlert(alert, (Date.parse(alert.time) - Math.floor(start ?? 0)) / 1000),
  );
  const components = new Map<string, Health>();
  const labels = new Map<string, true>();
  const figures = new Set<string>();
  for await (const { time, sound, health } of happenings) {
    if (start === undefined) {
      start = time;
      judge.use(rules, time);
      judge.sense({ components: [] }, time);
    }
    judge.runUntil(time);
    if (sound) {
      remember(labels, sound.label, true);
      for (const figure of ['level', 'azimuth'] as const)
        if (sound[figure] !== undefined) figures.add(figure);
      judge.hear(sound, time);
    } else if (health) {
      remember(components, health.name, health);
      const all = [...components.values()];
      // Components that began before the recording appear in it only once something happens to them.
      const hearing = upstreamOf(input, all);
      const isSuspect = hearing.some(({ ok, hearing }) => !ok || hearing === 'names');
      const hasEnded = hearing.length > 0 && hearing.every(({ state }) => state === 'done');
      judge.sense({ components: all, deaf: isSuspect || hasEnded ? deafness(hearing) : undefined }, time);
    }
  }
  if (labels.size === 0 && components.size === 0)
    return [
      'There are no SoundEvents to try the rules on. Name the sounds with "rsb hear" while you record or store them.',
    ];
  return judge.states.map(({ rule: { name, when }, fired }) => {
    const doubts = [
      when.kind !== 'unwell' &&
        ![...labels.keys()].some((label) => isNamed(when, label)) &&
        'Its sound never occurs.',
      when.level !== undefined && !figures.has('level') && 'No sound has a level.',
      when.direction && !figures.has('azimuth') && 'No sound has a direction.',
      when.kind === 'unwell' && components.size === 0 && 'Nothing tells of health here.',
      when.kind === 'absent' &&
        components.size === 0 &&
        'Nothing tells of health here, so the robot may have been deaf instead.',
    ];
    return [`"${name}" would have fired ${fired} time(s).`, ...doubts].filter(Boolean).join(' ');
  });
}
