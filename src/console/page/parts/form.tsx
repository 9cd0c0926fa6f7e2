import type { ComponentChildren, JSX } from 'preact';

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
