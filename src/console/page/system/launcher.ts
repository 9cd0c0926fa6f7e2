import { useState } from 'preact/hooks';
import type { Bus, BusEvent } from '../../../browser.js';
import { ComponentList, ComponentStatus } from '../../../payload/generated/messages.js';
import { problemOf } from '../format.js';
import { closeOn, usePoll, useWhileVisible } from '../hooks.js';
import type { ViewProps } from '../parts/view.js';
import type { Verb } from './component-row.js';

export interface Launcher {
  /** Undefined until it has answered. */
  readonly components: readonly ComponentStatus[] | undefined;
  /** Whether it has stopped answering. */
  readonly silent: boolean;
  /** Why the last command failed. */
  readonly problem: string;
  command(verb: Verb, target: string): void;
}

/** Follows the launcher below a scope. Its events tell of changes, and polling mends what was missed. */
export function useLauncher({ link, online }: ViewProps, scope: string): Launcher {
  const [components, setComponents] = useState<ComponentStatus[]>();
  const [problem, setProblem] = useState('');
  const call = (method: string, target?: string, timeout?: number): Promise<ComponentList> =>
    link.call(`${scope}control/`, method, target, { resultType: ComponentList, timeout });
  const list = (): Promise<ComponentList> => call('list', undefined, 3000);
  const silence = usePoll(online ? list : undefined, (answer) => setComponents(answer.components), 2000, []);
  useWhileVisible((signal) => {
    const update = ({ data }: BusEvent<ComponentStatus>): void =>
      setComponents((all) => all?.map((old) => (old.name === data.name ? data : old)));
    closeOn(signal, (link.bus as Bus).listen(`${scope}state/`, update, { type: ComponentStatus }));
  }, []);
  return {
    components,
    silent: silence !== '',
    problem,
    command(verb, target) {
      setProblem('');
      call(verb, target).catch((error: unknown) => setProblem(problemOf(error)));
    },
  };
}
