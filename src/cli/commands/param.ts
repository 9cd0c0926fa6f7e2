import type { Command } from 'commander';
import { encodeUtf8 } from '../../bytes.js';
import { flagOf } from '../../component/options.js';
import { InputError } from '../../errors.js';
import { Parameter, ParameterList } from '../../payload/generated/messages.js';
import { escapeControls } from '../../printable.js';
import { alignRows } from '../align.js';
import { addExamples, numberIn } from '../arguments.js';
import { printJson, printLine } from '../output.js';
import { callComponent } from '../tools/brief-bus.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';

interface Options extends ToolOptions {
  timeout: number;
  json?: boolean;
}

const isSet = (parameter: Parameter): boolean => Object.hasOwn(parameter, 'value');

function toJson(parameter: Parameter): object {
  const { component, name, value, type, help, choices } = parameter;
  const typed = type === 'string' ? value : JSON.parse(value || 'null');
  return { component, name, value: isSet(parameter) ? typed : null, type, help, choices };
}

async function param(
  tool: Tool,
  component: string,
  name: string | undefined,
  values: string[],
  options: Options,
): Promise<void> {
  const { timeout, json } = options;
  const ask = (method: string, text = ''): Promise<Uint8Array> =>
    callComponent(tool, component, method, { wireSchema: 'utf-8-string', bytes: encodeUtf8(text) }, timeout);
  const print = (parameter: Parameter): void =>
    json ? printJson(toJson(parameter)) : printLine(escapeControls(parameter.value ?? ''));
  if (values.length > 0) {
    const value = values.length > 1 ? JSON.stringify(values) : values[0];
    return print(Parameter.decode(await ask('setParameter', `${name}=${value}`)));
  }
  const { parameters } = ParameterList.decode(await ask('parameters'));
  if (name !== undefined) {
    const found = parameters.find((parameter) => parameter.name === flagOf(name));
    if (found) return print(found);
    const names = parameters.map((parameter) => parameter.name).join(', ');
    throw new InputError(`${parameters[0]?.component} has no parameter "${name}". Use one of: ${names}.`);
  }
  if (json) return parameters.forEach(print);
  const rows = parameters.map((one) => [one.name, isSet(one) ? one.value : '-', one.help ?? '']);
  for (const line of alignRows(rows, [], (text) => text.length)) printLine(line);
}

export function define(command: Command): void {
  command
    .argument('<component>', 'its name, or a URI with the name as its path')
    .argument('[name]', 'the parameter to read or set (default: list them all)')
    .argument('[value...]', 'its new value, several for a list, or "" for its default')
    .option('-t, --timeout <seconds>', 'how long to wait for the component', numberIn({ above: 0 }), 5)
    .option('--json', 'print one object a parameter');
  asTool(command, param).addHelpText(
    'after',
    '\nA value lasts until the component ends. To keep it, give it as the flag of the same name.',
  );
  addExamples(command, [
    'rsb param recognizer',
    'rsb param recognizer sensitivity 0.6 doorbell=0.8',
    'rsb param socket://robot:55555/detector threshold 6',
    'rsb param recognizer log-level debug',
  ]);
}
