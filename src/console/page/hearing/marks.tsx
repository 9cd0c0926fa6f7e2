import type { JSX } from 'preact';
import { escapeControls } from '../../../printable.js';
import type { Hearing } from './hearing.js';
import { toneOf } from './label.js';
import type { HeardSound } from './sound-log.js';
import { SPAN_SECONDS, type Waterfall } from './waterfall.js';

/** From 0 at the left of the picture to 1 at its right. Undefined if the sound is not in it. */
function placeOf({ time, duration, state }: HeardSound, waterfall: Waterfall): [number, number] | undefined {
  const start = waterfall.positionOf(time);
  if (state === 'sounding')
    return start !== undefined || time < waterfall.newest ? [start ?? 0, 1] : undefined;
  const width = duration / SPAN_SECONDS;
  const end = start === undefined ? waterfall.positionOf(time + 1e6 * duration) : start + width;
  // A long sound's name stays in view after its onset has left.
  return end === undefined ? undefined : [Math.max(0, end - width), end];
}

/** Each sound as a bar in its lane. The list of sounds offers the same to the keyboard, and holds still. */
export function Marks({ hearing, waterfall }: { hearing: Hearing; waterfall: Waterfall }): JSX.Element {
  const marks = hearing.log.sounds.flatMap((sound) => {
    const place = placeOf(sound, waterfall);
    return place ? [{ sound, left: place[0], width: place[1] - place[0] }] : [];
  });
  return (
    <div class="marks">
      {marks.toReversed().map(({ sound, left, width }) => (
        <button
          type="button"
          key={sound.key}
          class={sound.state}
          tabIndex={-1}
          aria-pressed={sound === hearing.selected?.sound}
          style={{
            left: `${100 * left}%`,
            width: `${100 * width}%`,
            '--lane': sound.lane,
            ...toneOf(sound.taught ?? sound.name),
          }}
          onPointerDown={() => hearing.select(sound)}
        >
          <span>{escapeControls(sound.taught ?? sound.name)}</span>
        </button>
      ))}
    </div>
  );
}
