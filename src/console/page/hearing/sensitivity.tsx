import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { escapeControls } from '../../../printable.js';
import { problemOf } from '../format.js';
import { Problem } from '../parts/problem.js';
import type { Teaching } from './teacher.js';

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
  const { known } = teaching;
  if (!teaching.tunable || !known?.labels.length || !Object.hasOwn(known, 'sensitivity')) return null;
  const own = known.labels.find(({ name }) => name === chosen);
  const name = own?.name ?? '';
  const value = wanted ?? (own ?? known).sensitivity;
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
        {known.labels.map(({ name }) => (
          <option key={name} value={name}>
            {escapeControls(name)}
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
