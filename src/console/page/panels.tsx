import { type ComponentChildren, Fragment, type JSX } from 'preact';
import { escapeControls } from '../../printable.js';
import { Icon, type IconName } from './icon.js';

const MAX_PROBLEM_LENGTH = 2000;

interface PanelProps {
  /** Names the region for assistive technology, and is its heading unless there is a `title`. */
  name: string;
  title?: ComponentChildren;
  /** Follows the title: a scope, a file or a component. */
  subject?: string;
  class?: string;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel(props: PanelProps): JSX.Element {
  const { name, title = name, subject, class: kind = '', tools, children } = props;
  return (
    <section class={`panel ${kind}`} aria-label={name}>
      <header>
        <h2>
          {title} {subject && <code>{escapeControls(subject)}</code>}
        </h2>
        {tools}
      </header>
      {children}
    </section>
  );
}

/** Says why there is nothing to show, and what to do about it. */
export function Empty(props: { icon: IconName; title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <Icon name={props.icon} />
      <strong>{props.title}</strong>
      {props.children}
    </div>
  );
}

export function Problem({ text }: { text: string }): JSX.Element | null {
  if (!text) return null;
  return (
    <p class="problem" role="alert">
      {text.slice(0, MAX_PROBLEM_LENGTH).split('\n').map(escapeControls).join('\n')}
    </p>
  );
}

/** A command to copy. A browser would otherwise break its lines within a flag. */
export function Command({ line }: { line: string }): JSX.Element {
  return (
    <code>
      {line.split(/ (?=--)/).map((part, index) => (
        <Fragment key={part}>
          {index > 0 && ' '}
          <span>{part}</span>
        </Fragment>
      ))}
    </code>
  );
}

export function Facts({ entries }: { entries: readonly (readonly string[])[] }): JSX.Element {
  return (
    <dl>
      {entries.map(([name, value], index) => (
        <Fragment key={index}>
          <dt>{escapeControls(name)}</dt>
          <dd>{escapeControls(value)}</dd>
        </Fragment>
      ))}
    </dl>
  );
}
