import type { ComponentChildren, JSX } from 'preact';

interface Props {
  /** Names the region for assistive technology, and is its heading unless there is a `title`. */
  name: string;
  title?: ComponentChildren;
  class?: string;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ name, title = name, class: kind = '', tools, children }: Props): JSX.Element {
  return (
    <section class={`panel ${kind}`} aria-label={name}>
      <header>
        <h2>{title}</h2>
        {tools}
      </header>
      {children}
    </section>
  );
}
