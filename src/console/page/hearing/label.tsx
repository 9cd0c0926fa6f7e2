import type { JSX } from 'preact';
import { escapeControls } from '../../../printable.js';
import { percent } from '../format.js';

const MAX_NAMES = 1000;
/** Degrees. Steps of this size keep any number of hues far apart. */
const GOLDEN_ANGLE = 137.5;

const hues = new Map<string, number>();

/** A name keeps the colour that it got when it first appeared. */
export function toneOf(name: string): Record<string, string> {
  if (name === 'unknown') return { '--tone': 'oklch(0.74 0.02 280)' };
  if (hues.size === MAX_NAMES) hues.clear();
  if (!hues.has(name)) hues.set(name, (190 + hues.size * GOLDEN_ANGLE) % 360);
  return { '--tone': `oklch(0.76 0.13 ${hues.get(name)})` };
}

export function Label({ name }: { name: string }): JSX.Element {
  return (
    <span class="label" style={toneOf(name)}>
      {escapeControls(name)}
    </span>
  );
}

export function Confidence({ value }: { value: number | undefined }): JSX.Element {
  if (value === undefined) return <span class="confidence" />;
  return (
    <span class="confidence">
      <span class="bar">
        <i style={{ width: percent(Math.min(1, value)) }} />
      </span>
      {percent(value)}
    </span>
  );
}
