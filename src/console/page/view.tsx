import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Overview } from '../protocol.js';
import { Select } from './controls.js';
import type { Link } from './link.js';
import { recall, remember } from './storage.js';

/** What every view is given. */
export interface ViewProps {
  link: Link;
  overview: Overview;
  /** Whether the page reaches the bus. */
  online: boolean;
}

/** One of the launchers, histories or sets of rules on the bus. */
export interface Service {
  /** Empty while none has been seen. */
  scope: string;
  /** Offers the others, if there are any. */
  picker: ComponentChildren;
}

/**
 * The service that is shown stays so in this tab, also when it goes away: its buttons must never become
 * another robot's. `given` overrides that choice, and takes the user's next.
 */
export function useService(
  name: string,
  scopes: readonly string[],
  given?: { scope: string; choose(scope: string): void },
): Service {
  const [kept, keep] = useState(() => recall('sessionStorage', name));
  const usual = kept || scopes.at(0) || '';
  useEffect(() => {
    keep(usual);
    remember('sessionStorage', name, usual);
  }, [usual]);
  const scope = given?.scope || usual;
  const picker = scopes.some((other) => other !== scope) && (
    <Select name={name} value={scope} options={scopes} onChange={given?.choose ?? keep} />
  );
  return { scope, picker };
}
