import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { SoundChunk } from '../../../browser.js';
import { frequencyAxis, linearAxis } from '../../../sound/picture/axes.js';
import { heat } from '../../../sound/picture/colours.js';
import { CONSOLE_SCOPE, type SoundImage } from '../../protocol.js';
import { problemOf } from '../format.js';
import type { Link } from '../link.js';
import { frequencyTicks, Ticks } from './ticks.js';

function paint(canvas: HTMLCanvasElement, { levels, width }: SoundImage): void {
  const bytes = atob(levels);
  const height = bytes.length / width;
  const picture = new ImageData(width, height);
  for (let index = 0; index < bytes.length; index++) {
    const row = height - 1 - Math.floor(index / width);
    picture.data.set([...heat(bytes.charCodeAt(index) / 255), 255], 4 * (row * width + (index % width)));
  }
  Object.assign(canvas, { width, height }).getContext('2d')?.putImageData(picture, 0, 0);
}

const NO_AUDIO = 'Its audio was not published as a segment, or is no longer kept.';

interface Props {
  link: Link;
  audio: SoundChunk | undefined;
  sounding: boolean;
}

export function AuditoryImage({ link, audio, sounding }: Props): JSX.Element {
  const [computed, setImage] = useState<SoundImage | string>('Computing…');
  const absence = sounding ? 'Its audio comes when it has ended.' : NO_AUDIO;
  const image = audio ? computed : absence;
  const [canvas, setCanvas] = useState<HTMLCanvasElement | null>(null);
  useEffect(() => {
    if (audio)
      void link.call<string>(CONSOLE_SCOPE, 'image', audio).then(JSON.parse, problemOf).then(setImage);
  }, [audio]);
  useEffect(() => {
    if (canvas && typeof image !== 'string') paint(canvas, image);
  }, [canvas, image]);
  return (
    <figure class="image">
      <figcaption>
        Auditory image <span class="note">Hz against lag in ms</span>
      </figcaption>
      {typeof image === 'string' ? (
        <p class="note">{image}</p>
      ) : (
        <>
          <Ticks side="left" ticks={frequencyTicks(frequencyAxis(image.low, image.high).ticks, 0.15)} />
          <canvas ref={setCanvas} role="img" aria-label="Auditory image" />
          <Ticks side="bottom" ticks={linearAxis('', 0, image.lag, 8).ticks} />
        </>
      )}
    </figure>
  );
}
