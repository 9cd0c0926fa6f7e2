import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { IconButton } from './controls.js';
import { useBrowserValue } from './hooks.js';
import { Icon, type IconName } from './icon.js';
import { recall, remember } from './storage.js';

export const VIEWS = {
  hearing: 'Hearing',
  lessons: 'Lessons',
  sources: 'Sources',
  history: 'History',
  alerts: 'Alerts',
  bus: 'Bus',
  system: 'System',
};

const PREFERS_DARK = matchMedia('(prefers-color-scheme: dark)');

/** The page follows the system until it is switched, and again once it is switched back. */
function ThemeSwitch(): JSX.Element {
  const system = useBrowserValue(PREFERS_DARK, 'change', () => (PREFERS_DARK.matches ? 'dark' : 'light'));
  const [chosen, choose] = useState(() => recall('localStorage', 'theme'));
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = chosen;
    remember('localStorage', 'theme', chosen);
  }, [chosen]);
  const other = (chosen || system) === 'dark' ? 'light' : 'dark';
  const label = `Switch to the ${other} theme`;
  return (
    <IconButton
      icon={other}
      name={label}
      title={label}
      onClick={() => choose(other === system ? '' : other)}
    />
  );
}

interface Props {
  view: string;
  state: 'connecting' | 'connected' | 'disconnected' | 'locked';
  urls: readonly string[];
}

export function Header({ view, state, urls }: Props): JSX.Element {
  return (
    <header class="top">
      <h1>
        <img src="icon.svg" alt="" width="26" height="26" />
        rsb <span>console</span>
      </h1>
      <nav aria-label="Views">
        {Object.entries(VIEWS).map(([name, title]) => (
          <a key={name} href={`#${name}`} aria-current={name === view ? 'page' : undefined}>
            <Icon name={name as IconName} />
            {title}
          </a>
        ))}
      </nav>
      <code class="address">{urls.join(' ')}</code>
      <span class={`state ${state}`} role="status">
        {state}
      </span>
      <ThemeSwitch />
    </header>
  );
}
