import type { JSX } from 'preact';
import { escapeControls } from '../../../event/printable.js';
import { percent } from '../format.js';

/** A name has the same colour everywhere and every time. */
export function toneOf(name: string): Record<string, string> {
  let hash = 7;
  for (let index = 0; index < name.length; index++) hash = (31 * hash + name.charCodeAt(index)) % 3607;
  return { '--tone': name === 'unknown' ? 'oklch(0.74 0.02 280)' : `oklch(0.76 0.13 ${(hash * 137) % 360})` };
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
