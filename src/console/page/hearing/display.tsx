import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { SoundChunk } from '../../../browser.js';
import { escapeControls } from '../../../printable.js';
import { frequencyAxis } from '../../../sound/picture/axes.js';
import { problemOf } from '../format.js';
import { useWhileVisible } from '../hooks.js';
import type { Link } from '../link.js';
import { Empty } from '../panels.js';
import type { Hearing } from './hearing.js';
import { toneOf } from './label.js';
import type { HeardSound } from './sound-log.js';
import { LOWEST_HZ, ROWS } from './spectrum.js';
import { frequencyTicks, Ticks } from './ticks.js';
import { COLUMNS, SPAN_SECONDS, Waterfall } from './waterfall.js';

const FRAME_MS = 40;
const METER_FLOOR = -80;
/** A recognizer ends the sounds of a stream that has stopped, well within this time. */
const SILENCE_MS = 3000;

const TIME_TICKS = [10, 8, 6, 4, 2, 0].map((ago) => ({
  position: 1 - ago / SPAN_SECONDS,
  label: ago > 0 ? `−${ago} s` : 'now',
}));

/** The audio comes only while it is looked at. */
function useWaterfall(link: Link, hearing: Hearing): [Waterfall, string] {
  const scope = hearing.source;
  const waterfall = useMemo(() => new Waterfall(), [scope]);
  const [problem, setProblem] = useState('');
  const [, setFrame] = useState('');
  useWhileVisible(
    (signal) => {
      setProblem('');
      link.listen([scope], SoundChunk, signal, (event) => {
        try {
          if (event.scope === scope) waterfall.push(event);
          setProblem('');
        } catch (error) {
          setProblem(problemOf(error));
        }
      });
      let lastLive = Infinity;
      const timer = setInterval(() => {
        setFrame(`${waterfall.count} ${waterfall.isLive} ${waterfall.warnings}`);
        if (waterfall.isLive) lastLive = performance.now();
        else if (performance.now() - lastLive > SILENCE_MS) hearing.noteSilence();
      }, FRAME_MS);
      signal.addEventListener('abort', () => clearInterval(timer));
    },
    [waterfall],
  );
  return [waterfall, problem];
}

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
function Marks({ hearing, waterfall }: { hearing: Hearing; waterfall: Waterfall }): JSX.Element {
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

function Level({ waterfall: { isLive, level, peak } }: { waterfall: Waterfall }): JSX.Element {
  const height = (decibels: number): number =>
    isLive ? Math.min(1, Math.max(0, 1 - decibels / METER_FLOOR)) : 0;
  const reading = isLive && level > -100 ? String(Math.round(level)).replace('-', '−') : '−∞';
  return (
    <>
      <span class="reading" title="RMS level in dB of full scale">
        {reading} dB
      </span>
      <div class={isLive && peak > -0.5 ? 'level clipped' : 'level'} aria-hidden="true">
        <i style={{ clipPath: `inset(${100 - 100 * height(level)}% 0 0)` }} />
        <b style={{ bottom: `${100 * height(peak)}%` }} />
      </div>
    </>
  );
}

function Silence({ hearing, problem }: { hearing: Hearing; problem: string }): JSX.Element {
  if (hearing.source === hearing.microphoneScope)
    return (
      <Empty icon="microphone" title={hearing.microphone ? 'Waiting for audio' : 'The microphone is off'} />
    );
  return (
    <Empty icon="hearing" title={`${problem ? 'Unusable' : 'No'} audio on ${hearing.source}`}>
      {problem ? (
        <p>{problem}</p>
      ) : (
        <p>
          Use this browser’s microphone, or start <code>rsb run microphone</code> or{' '}
          <code>rsb run player -f FILE</code>.
        </p>
      )}
    </Empty>
  );
}

/** The level and the scrolling spectrogram, with the sounds marked on it. */
export function Display({ link, hearing }: { link: Link; hearing: Hearing }): JSX.Element {
  const [waterfall, problem] = useWaterfall(link, hearing);
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const context = canvas.current?.getContext('2d');
    if (context) waterfall.draw(context);
  }, [waterfall, waterfall.count]);
  const highest = waterfall.spectrum?.highest ?? 16_000;
  const frequencies = useMemo(
    () => <Ticks side="left" ticks={frequencyTicks(frequencyAxis(LOWEST_HZ, highest).ticks, 0.09)} />,
    [highest],
  );
  const times = useMemo(() => <Ticks side="bottom" ticks={TIME_TICKS} />, []);
  const lanes = 1 + Math.max(0, ...hearing.log.sounds.map(({ lane }) => lane));
  return (
    <div class="display" style={{ '--lanes': lanes }}>
      <span class="unit">Hz</span>
      {frequencies}
      <canvas ref={canvas} width={COLUMNS} height={ROWS} role="img" aria-label="Spectrogram" />
      <Marks hearing={hearing} waterfall={waterfall} />
      {!waterfall.isLive && <Silence hearing={hearing} problem={problem} />}
      <div class="warnings" role="status" aria-label="Warnings about the audio">
        {waterfall.warnings.map((text) => (
          <p key={text}>{escapeControls(text)}</p>
        ))}
      </div>
      <Level waterfall={waterfall} />
      {times}
      <span class="format">{waterfall.format}</span>
    </div>
  );
}
