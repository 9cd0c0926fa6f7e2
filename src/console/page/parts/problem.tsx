import type { JSX } from 'preact';
import { escapeControls } from '../../../printable.js';

const MAX_LENGTH = 2000;

export function Problem({ text }: { text: string }): JSX.Element | null {
  if (!text) return null;
  return (
    <p class="problem" role="alert">
      {text.slice(0, MAX_LENGTH).split('\n').map(escapeControls).join('\n')}
    </p>
  );
}
