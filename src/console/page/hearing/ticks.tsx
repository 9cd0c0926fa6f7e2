import type { JSX } from 'preact';
import type { Tick } from '../../../sound/picture/axes.js';

/** The labels of an axis, on the left of a picture or below it. */
export function Ticks({ ticks, side }: { ticks: readonly Tick[]; side: 'left' | 'bottom' }): JSX.Element {
  return (
    <div class={`ticks ${side}`} aria-hidden="true">
      {ticks.map(({ position, label }) => (
        <span key={label} style={{ [side === 'left' ? 'bottom' : 'left']: `${100 * position}%` }}>
          {label}
        </span>
      ))}
    </div>
  );
}

/** Keeps the ticks that have room, given as a share of the axis, and writes kilohertz briefly. */
export function frequencyTicks(ticks: readonly Tick[], room: number): Tick[] {
  const kept: Tick[] = [];
  for (const { position, label } of ticks) {
    const fits = position > room / 3 && kept.every((other) => Math.abs(other.position - position) > room);
    if (fits) kept.push({ position, label: Number(label) < 1000 ? label : `${Number(label) / 1000}k` });
  }
  return kept;
}
