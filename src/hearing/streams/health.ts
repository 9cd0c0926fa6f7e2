// What a component that listens to audio says about its health.
import type { HealthChecks } from '../../component/health/checks.js';
import type { AudioStream } from './audio-stream.js';
import type { AudioStreams } from './audio-streams.js';

/** Milliseconds without a chunk, beyond twice the length of the last. */
const PATIENCE_MS = 5000;
/** In dB of full scale. It stands for digital silence. */
const LOWEST_LEVEL = -150;

const hasStalled = ({ silence, chunkDuration }: AudioStream): boolean =>
  silence > PATIENCE_MS + (2 * chunkDuration) / 1000;

/** The problem of the first stream that has one. */
function firstOf(
  streams: AudioStream[],
  find: (stream: AudioStream) => string | undefined,
): string | undefined {
  const [first, ...others] = streams.filter(find);
  const more = others.length > 0 ? ` (and ${others.length} more)` : '';
  return first && `On ${first.scope}${more}: ${find(first)}`;
}

export function checkAudio(
  health: HealthChecks,
  scope: string,
  streams: AudioStreams,
  occasional = false,
): void {
  const live = (): AudioStream[] => streams.all.filter((stream) => !hasStalled(stream));
  health.check('audio', () => {
    if (occasional) return undefined;
    const scopes = new Set(live().map((stream) => stream.scope));
    if (scopes.size === 0 && streams.silence > PATIENCE_MS)
      return `No audio arrives on ${scope}. Start the microphone, or check it and its connection with "rsb doctor".`;
    return firstOf(streams.all, (stream) =>
      scopes.has(stream.scope) ? undefined : 'The audio has stopped. Check its microphone and the network.',
    );
  });
  health.check('signal', () =>
    firstOf(live(), ({ watch }) => watch.faults.map(({ message }) => message).join(' ') || undefined),
  );
  health.check('clock', () => firstOf(live(), ({ watch }) => watch.clockProblem));
  for (const key of ['received', 'lost'] as const) {
    health.measure(`audio_${key}_seconds_total`, () =>
      Array.from(streams.totals, ([scope, totals]) => [scope, totals[key]] as const),
    );
  }
  health.measure('audio_level_dbfs', () => {
    const levels = new Map<string, number>();
    for (const { scope, watch } of live())
      if (watch.level !== undefined)
        levels.set(scope, Math.max(watch.level, levels.get(scope) ?? LOWEST_LEVEL));
    return levels;
  });
}
