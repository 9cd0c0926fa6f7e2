import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Form, TextField } from '../controls.js';
import { FALSE_ALARM } from './sound-log.js';
import type { Teaching } from './teacher.js';

interface Props {
  teaching: Teaching;
  /** What the field is called. */
  name: string;
  prompt: string;
  disabled: boolean;
  busy: boolean;
  teach(label: string): void;
  children?: ComponentChildren;
}

export const titleOfLesson = (label: string): string =>
  label === FALSE_ALARM ? 'Mark a false alarm' : `Learn “${label}”`;

/** Asks what a sound is. A second answer is sent too, and takes the first one's place. */
export function NamingForm({ teaching, name, prompt, disabled, busy, teach, children }: Props): JSX.Element {
  const [text, setText] = useState('');
  return (
    <Form onSubmit={() => teach(text.trim())}>
      <TextField
        name={name}
        placeholder={prompt}
        suggestions={teaching.known?.labels.map((known) => known.name)}
        required
        disabled={disabled}
        value={text}
        onInput={setText}
      />
      <button type="submit" class="primary" disabled={disabled} aria-busy={busy}>
        {busy ? 'Learning…' : 'Teach'}
      </button>
      {teaching.tunable && (
        <button
          type="button"
          title="Teach the model to leave sounds like this unnamed"
          disabled={disabled}
          onClick={() => teach(FALSE_ALARM)}
        >
          False alarm
        </button>
      )}
      {children}
    </Form>
  );
}
