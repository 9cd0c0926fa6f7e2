import type { Segment, Segmenter } from './segment.js';

/** Seconds after a pause in which a sound still counts as part of it: audio on its way, and the room's echo. */
const SETTLING = 0.25;

/**
 * `segmenter`, without the sounds that begin during a pause. It still gets all the audio, so that it knows the
 * background when the pause ends, and does not take the rest of a sound for a new one. Flush it when a pause begins.
 */
export function muted(segmenter: Segmenter, rate: number, isPaused: () => boolean): Segmenter {
  let frames = 0;
  let audibleFrom = -Infinity;
  const audible = (segments: Segment[]): Segment[] => segments.filter(({ onset }) => onset >= audibleFrom);
  return {
    push(samples) {
      if (isPaused()) audibleFrom = Infinity;
      else if (audibleFrom === Infinity) audibleFrom = frames / rate + SETTLING;
      frames += samples.length;
      return audible(segmenter.push(samples));
    },
    flush: () => audible(segmenter.flush()),
  };
}
