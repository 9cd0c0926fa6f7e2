import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';
import { escapeControls } from '../../printable.js';
import { Icon, type IconName } from './icon.js';

/** A row of controls that Enter submits, without leaving the page. */
export function Form({ onSubmit, children }: { onSubmit(): void; children: ComponentChildren }): JSX.Element {
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  return (
    <form class="row" onSubmit={submit}>
      {children}
    </form>
  );
}

type ButtonProps = JSX.IntrinsicElements['button'] & { icon: IconName; name: string };

/** A button without words. `name` is read out in their place. */
export function IconButton({ icon, name, ...rest }: ButtonProps): JSX.Element {
  return (
    <button type="button" class="quiet square" aria-label={name} {...rest}>
      <Icon name={icon} />
    </button>
  );
}

/** A text alone is its own title. */
export type Options = readonly (string | readonly [value: string, title: string])[];

interface SelectProps {
  name: string;
  value: string;
  options: Options;
  onChange(value: string): void;
}

/** What is chosen stays in sight while it is not on offer. */
export function Select({ name, value, options, onChange }: SelectProps): JSX.Element {
  const titles = new Map(options.map((option) => (typeof option === 'string' ? [option, option] : option)));
  if (!titles.has(value)) titles.set(value, value);
  return (
    <select aria-label={name} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
      {Array.from(titles, ([option, title]) => (
        <option key={option} value={option}>
          {escapeControls(title)}
        </option>
      ))}
    </select>
  );
}

type FieldProps = Omit<JSX.IntrinsicElements['input'], 'onInput' | 'type' | 'role' | 'list'> & {
  name: string;
  suggestions?: readonly string[];
  onInput(text: string): void;
};

/** For names and code, which a browser must not complete, capitalise or correct. */
export function TextField({ name, suggestions, onInput, ...rest }: FieldProps): JSX.Element {
  const list = useId();
  return (
    <>
      <input
        {...rest}
        aria-label={name}
        list={suggestions && list}
        autocomplete="off"
        autocapitalize="none"
        spellcheck={false}
        onInput={(event) => onInput(event.currentTarget.value)}
      />
      <datalist id={list}>
        {suggestions?.map((text) => (
          <option key={text} value={text} />
        ))}
      </datalist>
    </>
  );
}

/** For a list that is one stop of the Tab key: the arrows, Home and End move among its `data-item`s. */
export function moveFocus(event: KeyboardEvent): void {
  const items = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>('[data-item]')];
  const index = items.findIndex((item) => item.contains(document.activeElement));
  const targets: Record<string, number> = {
    ArrowUp: index - 1,
    ArrowDown: index + 1,
    Home: 0,
    End: items.length - 1,
  };
  if (!Object.hasOwn(targets, event.key)) return;
  event.preventDefault();
  items[targets[event.key]]?.focus();
}
