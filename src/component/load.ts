import { InputError } from '../errors.js';
import { importUserModule } from '../files/user-module.js';
import { checkDefinition } from './definition.js';
import type { AnyComponent } from './types.js';

const looksLikeComponent = (value: unknown): value is AnyComponent =>
  typeof value === 'object' && value !== null && 'start' in value;

/** The component that a user's file exports by default, or else the only one that it exports by name. */
export async function loadComponent(path: string): Promise<AnyComponent> {
  const exported = await importUserModule(path);
  const found = looksLikeComponent(exported.default)
    ? [exported.default]
    : Object.values(exported).filter(looksLikeComponent);
  if (found.length !== 1) {
    throw new InputError(
      `${path} exports ${found.length === 0 ? 'no component' : 'several components'}. Write "export default defineComponent({ name, start })", with defineComponent from "rsb-node/component".`,
    );
  }
  try {
    checkDefinition(found[0]);
  } catch (cause) {
    throw new InputError(`${path}: ${(cause as Error).message}`, { cause });
  }
  return found[0];
}
