import type { Methods } from '../../src/bus/rpc/local-server.js';
import { addressOf } from './addresses.js';
import type { Component, ComponentSettings, Endpoint } from './component.js';
import { Intake } from './intake.js';

export interface Stage {
  intake: Intake;
  output: Endpoint;
  /** Serves the control methods, and logs the route followed by `details`. */
  ready(details?: string, methods?: Methods): Promise<void>;
}

/** Connects a component that turns the events of one scope into those of another. */
export async function openStage(
  component: Component,
  { input, output, group }: ComponentSettings & { group?: string },
  usualInput: string,
  usualOutput: string,
): Promise<Stage> {
  const [from, to] = [addressOf(input, output, usualInput), addressOf(output, input, usualOutput)];
  const intake = await Intake.open(component, await component.open(from), group);
  const share = group === undefined ? '' : `, in the group ${group}`;
  const route = `from ${from.scope} to ${to.scope}${share}`;
  return {
    intake,
    output: await component.open(to),
    ready: (details, methods) =>
      component.ready(details ? `${route}, with ${details}` : route, {
        ...methods,
        drain: () => intake.drain(),
      }),
  };
}
