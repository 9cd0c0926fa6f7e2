import { Fragment, type JSX } from 'preact';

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
