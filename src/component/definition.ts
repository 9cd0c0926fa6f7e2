import { checkKeys } from '../checks.js';
import { describeValue, InputError } from '../errors.js';
import { parseScope } from '../event/scope.js';
import { flagOf, type OptionSpec, type OptionSpecs } from './options.js';
import { LOG_LEVEL_OPTION } from './reports.js';
import type { AnyComponent, ComponentDefinition, Port } from './types.js';

const DEFINITION_KEYS = ['name', 'summary', 'help', 'examples', 'input', 'output', 'options', 'start'];
const PORT_KEYS = ['scope', 'type', 'shared', 'live', 'retain', 'options', 'adapt'];
const OPTION_KEYS =
  'type help default required value short choices multiple off conflicts min max above adjustable'.split(' ');
const VALUE_TYPES = { string: 'string', number: 'number', integer: 'number', boolean: 'boolean' };
/** Flags that `rsb run` gives every component. */
const RESERVED = ['help', 'version', 'plugin'];

export function checkName(name: unknown): void {
  if (typeof name === 'string' && /^[\w-]+(\/[\w-]+)*$/.test(name.replace(/^\/+|\/+$/g, ''))) return;
  throw new InputError(
    `${describeValue(name)} cannot name a component. Use ASCII letters, digits, "_" and "-".`,
  );
}

export function checkPort(port: Port, subject: string): void {
  checkKeys(port, PORT_KEYS, subject);
  if (typeof port.scope !== 'string')
    throw new InputError(`${subject} needs a scope, as in { scope: '/robot/say/' }.`);
  parseScope(port.scope);
}

function checkOption(key: string, spec: OptionSpec): void {
  const subject = `The option "${key}"`;
  if (!/^[a-z][a-zA-Z0-9]*$/.test(key) || /^no[A-Z]/.test(key)) {
    throw new InputError(
      `${subject} needs a key such as maxLength, which gives --max-length, and not one for --no-….`,
    );
  }
  checkKeys(spec, OPTION_KEYS, subject);
  if (!Object.hasOwn(VALUE_TYPES, spec.type)) {
    const types = Object.keys(VALUE_TYPES).join(', ');
    throw new InputError(`${subject} has the type ${describeValue(spec.type)}. Use one of: ${types}.`);
  }
  if (spec.default !== undefined && typeof spec.default !== VALUE_TYPES[spec.type]) {
    throw new InputError(
      `${subject} has the default ${describeValue(spec.default)}. Give one of the type ${spec.type}.`,
    );
  }
}

function portOptions(port: Port | undefined, key: string, verb: string): OptionSpecs {
  if (!port) return {};
  const help = `where to ${verb} (default: ${parseScope(port.scope)})`;
  return { [key]: { type: 'string', short: key[0], value: 'scope|uri', help } };
}

/** The options that a port brings along. */
export const optionsOfPort = (port: Port | undefined): OptionSpecs =>
  (port as { options?: OptionSpecs } | undefined)?.options ?? {};

const GROUP: OptionSpec = {
  type: 'string',
  value: 'name',
  help: 'share the events with other processes of this group; needs NATS',
};
const BUS: OptionSpec = {
  type: 'string',
  value: 'uri',
  help: 'where to serve (default: the configured bus)',
};

/** Every option of a component, in the order of its help. */
export function allOptions({ name, input, output, options = {} }: AnyComponent): OptionSpecs {
  const entries = [
    portOptions(input, 'input', 'listen'),
    portOptions(output, 'output', 'publish'),
    (input ?? output) ? {} : { bus: BUS },
    options,
    optionsOfPort(input),
    input?.shared ? { group: GROUP } : {},
    optionsOfPort(output),
    {
      name: { type: 'string', value: 'name', help: 'serve the methods at /NAME/control/', default: name },
      logLevel: { ...LOG_LEVEL_OPTION, adjustable: true },
    } satisfies OptionSpecs,
  ].flatMap((specs) => Object.entries<OptionSpec>(specs));
  const flags = entries.flatMap(([key, { short }]) => [`--${flagOf(key)}`, ...(short ? [`-${short}`] : [])]);
  const all = ['-h', ...RESERVED.map((key) => `--${key}`), ...flags];
  const taken = all.find((flag, index) => all.indexOf(flag) !== index);
  if (taken)
    throw new InputError(`The component has the flag ${taken} already. Give your option another name.`);
  return Object.fromEntries(entries);
}

export function checkDefinition(definition: AnyComponent): void {
  checkKeys(definition, DEFINITION_KEYS, 'The component');
  const { name, input, output, options = {}, start } = definition;
  checkName(name);
  if (typeof start !== 'function')
    throw new InputError(`The component "${name}" needs a function start(component).`);
  if (input !== undefined) checkPort(input, 'The input');
  if (output !== undefined) checkPort(output, 'The output');
  for (const [key, spec] of Object.entries(options)) checkOption(key, spec);
  allOptions(definition);
}

/**
 * Checks a component and infers its types. Make the result a file's default export, and `rsb run ./FILE`
 * runs it. Nothing is started here.
 */
export function defineComponent<
  const Specs extends OptionSpecs = Record<never, never>,
  const In extends Port | undefined = undefined,
  const Out extends Port | undefined = undefined,
>(definition: ComponentDefinition<Specs, In, Out>): ComponentDefinition<Specs, In, Out> {
  checkDefinition(definition);
  return definition;
}
