import { Command } from 'commander';
import { InputError, messageOf } from '../errors.js';
import { allOptions } from './definition.js';
import { addOptions, flagOf, valuesOf } from './options.js';
import type { AnyComponent } from './types.js';

function wordsFor(key: string, value: unknown, hasOff: boolean): string[] {
  if (value === undefined) return [];
  if (value === false) return hasOff ? [`--no-${flagOf(key)}`] : [];
  if (value === true) return [`--${flagOf(key)}`];
  return [value].flat().map((item) => `--${flagOf(key)}=${item}`);
}

/** Puts options given by their keys through the command line's own parser, for the same defaults and checks. */
export function settingsFrom(definition: AnyComponent, given: object): Record<string, unknown> {
  const specs = allOptions(definition);
  const words = Object.entries(given).flatMap(([key, value]) => {
    if (Object.hasOwn(specs, key)) return wordsFor(key, value, specs[key].off !== undefined);
    throw new InputError(
      `${definition.name} has no option "${key}". Use any of: ${Object.keys(specs).join(', ')}.`,
    );
  });
  const command = addOptions(new Command(), specs)
    .exitOverride()
    .configureOutput({ writeErr: () => {} });
  try {
    command.parse(words, { from: 'user' });
  } catch (error) {
    throw new InputError(`${definition.name}: ${messageOf(error).replace(/^error: /, '')}`);
  }
  return valuesOf(command, specs);
}
