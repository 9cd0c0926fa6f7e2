import { addressOf } from './addresses.js';
import type { Component, ComponentSettings, Endpoint } from './component.js';
import { Intake } from './intake.js';

export interface Stage {
  intake: Intake;
  output: Endpoint;
  /** For the log. */
  route: string;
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
  return { intake, output: await component.open(to), route: `from ${from.scope} to ${to.scope}${share}` };
}
