import type { JSX } from 'preact';
import { escapeControls } from '../../../printable.js';
import { apart, toRadians } from '../../../sound/locate/geometry.js';
import { toneOf } from '../hearing/label.js';
import { type PlacedSound, SOUND_MS, type Source, type Surroundings } from './surroundings.js';

/** Radii, in the picture's own units. */
const [BODY, RING, NAMES] = [14, 78, 90];
const SIDES = { ahead: 0, left: 90, behind: 180, right: -90 };
const SHOWN_LETTERS = 16;
/** Degrees within which two names would be written over each other. */
const CROWDED = 14;

/** Seen from above, with ahead at the top. */
function pointAt(azimuth: number, radius: number): { x: number; y: number } {
  return { x: -radius * Math.sin(toRadians(azimuth)), y: -radius * Math.cos(toRadians(azimuth)) };
}

function wedge(azimuth: number, spread: number): string {
  const [from, to] = [azimuth - spread, azimuth + spread].map((edge) => pointAt(edge, RING));
  return `M0 0L${from.x} ${from.y}A${RING} ${RING} 0 0 0 ${to.x} ${to.y}z`;
}

function Name({ azimuth, name }: { azimuth: number; name: string }): JSX.Element {
  const { x, y } = pointAt(azimuth, NAMES);
  const letters = [...escapeControls(name)];
  return (
    <text class="name" x={x} y={y} text-anchor={Math.abs(x) < 25 ? 'middle' : x < 0 ? 'end' : 'start'}>
      {letters.length > SHOWN_LETTERS ? `${letters.slice(0, SHOWN_LETTERS - 1).join('')}…` : letters.join('')}
    </text>
  );
}

/** The less sure the direction, the wider its beam. */
function Beam({ source: { id, azimuth, confidence, active, name, sure } }: { source: Source }): JSX.Element {
  const { x, y } = pointAt(azimuth, RING);
  return (
    <g class={active ? 'source active' : 'source'} style={name === undefined ? {} : toneOf(name)}>
      <path d={wedge(azimuth, 4 + 20 * Math.min(1, Math.max(0, 1 - confidence)))} />
      <circle cx={x} cy={y} r={6.5} />
      <text class="id" x={x} y={y}>
        {id}
      </text>
      {name !== undefined && <Name azimuth={azimuth} name={sure ? name : `${name}?`} />}
    </g>
  );
}

function Trace({ sound: { azimuth, name, arrival } }: { sound: PlacedSound }): JSX.Element {
  const { x, y } = pointAt(azimuth, RING);
  return (
    <g
      class="trace"
      style={toneOf(name)}
      opacity={Math.min(1, 2 * (1 - (performance.now() - arrival) / SOUND_MS))}
    >
      <circle cx={x} cy={y} r={3} />
      <Name azimuth={azimuth} name={name} />
    </g>
  );
}

export function Compass({ around: { sources, sounds } }: { around: Surroundings }): JSX.Element {
  const traces: PlacedSound[] = [];
  for (const sound of sounds.filter(({ arrival }) => performance.now() - arrival < SOUND_MS)) {
    const named = [...sources.filter(({ name }) => name !== undefined), ...traces];
    if (named.every(({ azimuth }) => apart(azimuth, sound.azimuth) > CROWDED)) traces.push(sound);
  }
  return (
    <svg
      class="compass"
      viewBox="-150 -102 300 204"
      role="img"
      aria-label="The sources around the robot, from above"
    >
      <circle class="ring" r={RING} />
      {Array.from({ length: 12 }, (_, hour) => (
        <path key={hour} class="ring" d={`M0 ${-RING}v4`} transform={`rotate(${30 * hour})`} />
      ))}
      {Object.entries(SIDES).map(([side, azimuth]) => (
        <text key={side} class="side" {...pointAt(azimuth, RING - 16)}>
          {side}
        </text>
      ))}
      {traces.map((sound) => (
        <Trace key={sound.id} sound={sound} />
      ))}
      {sources.map((source) => (
        <Beam key={source.id} source={source} />
      ))}
      <path class="robot" d={`M0 ${-BODY - 6}L5 ${1 - BODY}A${BODY} ${BODY} 0 1 1 -5 ${1 - BODY}z`} />
    </svg>
  );
}
