import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { escapeControls } from '../../../printable.js';
import { problemOf } from '../format.js';
import { Problem } from '../parts/problem.js';
import type { Teaching } from './teacher.js';

/** From settings such as `0.4 door bell=0.8`: that of one class, or without a name the general one. */
function valueIn(settings: string, name: string): number {
  const own = [...settings.matchAll(/ (.+?)=([\d.e-]+)(?= |$)/g)].find(([, label]) => label === name);
  return Number.parseFloat(own?.[2] ?? settings);
}

export function Sensitivity({
  teaching,
  online,
}: {
  teaching: Teaching;
  online: boolean;
}): JSX.Element | null {
  const [chosen, choose] = useState('');
  // What the slider shows while it is moved, and until the recognizer has answered.
  const [wanted, setWanted] = useState<number>();
  const [problem, setProblem] = useState('');
  if (teaching.sensitivity === undefined || !teaching.known?.length) return null;
  const name = teaching.known.some((known) => known.name === chosen) ? chosen : '';
  const value = wanted ?? valueIn(teaching.sensitivity, name);
  const apply = async (to: number): Promise<void> => {
    setProblem(await teaching.setSensitivity(to, name).then(() => '', problemOf));
    setWanted((latest) => (latest === to ? undefined : latest));
  };
  return (
    <div class="sensitivity" title="Higher misses fewer sounds, and lower gives fewer false alarms">
      <label for="sensitivity">Sensitivity</label>
      <select
        aria-label="Sensitivity of"
        value={name}
        onChange={(event) => choose(event.currentTarget.value)}
      >
        <option value="">all sounds</option>
        {teaching.known.map((known) => (
          <option key={known.name} value={known.name}>
            {escapeControls(known.name)}
          </option>
        ))}
      </select>
      <input
        id="sensitivity"
        type="range"
        min={0}
        max={1}
        step={0.05}
        value={value}
        disabled={!online}
        onInput={(event) => setWanted(event.currentTarget.valueAsNumber)}
        onChange={(event) => apply(event.currentTarget.valueAsNumber)}
      />
      <output for="sensitivity">{value.toFixed(2)}</output>
      <Problem text={problem} />
    </div>
  );
}
