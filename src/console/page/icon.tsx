import type { JSX } from 'preact';

/** Strokes on a grid of 20 by 20. */
const PATHS = {
  hearing: 'M3 8.5v3M6.5 5.5v9M10 2.5v15M13.5 6.5v7M17 8.5v3',
  lessons: 'M10 5.5C8.5 4 5.5 3.5 2.5 4v11c3-.5 6 0 7.5 1.5 1.5-1.5 4.5-2 7.5-1.5V4c-3-.5-6 0-7.5 1.5v11',
  sources:
    'M2.5 10a7.5 7.5 0 1 0 15 0 7.5 7.5 0 0 0-15 0M10 10l5.3-5.3M10 10h.01M6.5 10A3.5 3.5 0 1 0 10 6.5',
  history: 'M2.5 10a7.5 7.5 0 1 0 15 0 7.5 7.5 0 0 0-15 0M10 5.5V10l3 2',
  alerts: 'M3.5 14.5h13L15 12V8A5 5 0 0 0 5 8v4zM8.5 17.5h3',
  bus: 'M2 10h16M5.5 10V6M14.5 10V6M10 10v4M4 3h3v3H4zM13 3h3v3h-3zM8.5 14h3v3h-3z',
  system: 'M3 3.5h14v5H3zM3 11.5h14v5H3zM6 6h.01M6 14h.01',
  microphone: 'M7.5 4.5a2.5 2.5 0 0 1 5 0v5a2.5 2.5 0 0 1-5 0zM4.5 9.5a5.5 5.5 0 0 0 11 0M10 15v3',
  play: 'M6 4v12l10-6z',
  stop: 'M5 5h10v10H5z',
  pause: 'M7 4.5v11M13 4.5v11',
  restart: 'M16 10a6 6 0 1 1-2-4.5M14.5 2.5V6H11',
  close: 'M5.5 5.5l9 9M14.5 5.5l-9 9',
  check: 'M4.5 10.5l3.5 3.5 7.5-8',
  chevron: 'M8 5.5l4.5 4.5L8 14.5',
  lock: 'M4.5 9h11v8h-11zM7 9V6a3 3 0 0 1 6 0v3',
  tag: 'M3 3h7l7 7-7 7-7-7zM7 7h.01',
  text: 'M4 5h12M4 10h12M4 15h7',
  dark: 'M16.5 12A7 7 0 0 1 8 3.5a7 7 0 1 0 8.5 8.5z',
  light:
    'M7 10a3 3 0 1 0 6 0 3 3 0 0 0-6 0M10 2v2M10 16v2M2 10h2M16 10h2M4.3 4.3l1.4 1.4M14.3 14.3l1.4 1.4M4.3 15.7l1.4-1.4M14.3 5.7l1.4-1.4',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
