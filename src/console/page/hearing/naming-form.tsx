import type { ComponentChildren, JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import { Form } from '../parts/form.js';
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
  const list = useId();
  return (
    <Form onSubmit={() => teach(text.trim())}>
      <input
        aria-label={name}
        placeholder={prompt}
        list={list}
        autocomplete="off"
        autocapitalize="none"
        required
        disabled={disabled}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <datalist id={list}>
        {teaching.known?.labels.map((known) => (
          <option key={known.name} value={known.name} />
        ))}
      </datalist>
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
