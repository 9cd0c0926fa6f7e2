import { existsSync } from 'node:fs';
import { describeValue, InputError, messageOf } from '../../errors.js';
import { readTextFile } from '../../files/text.js';
import { parseYaml } from '../../files/yaml.js';
import { checkArray, type MicrophoneArray } from './array.js';
import { layoutOf } from './layout.js';
import { ARRAY_PRESETS } from './presets.js';

const MAX_BYTES = 2 ** 20;
const KEYS = ['microphones', 'channels', 'channelCount', 'head', 'rotation', 'mask'];

const plain = (key: string): string => key.toLowerCase().replace(/[^a-z]/g, '');

/** Keys count in any letter case. Others are left for notes and for other programs, unless they look misspelt. */
function withKnownKeys(content: unknown, path: string): unknown {
  const known: Record<string, unknown> = {};
  for (const [written, value] of Object.entries(Object(content))) {
    const name = plain(written);
    const key = KEYS.find((key) => plain(key) === name);
    const meant = KEYS.find(
      (key) => key.startsWith(name.slice(0, 3)) && name.length > 2 && Math.abs(key.length - name.length) <= 2,
    );
    if (key && key in known) throw new InputError(`${path} gives "${key}" twice. Remove one.`);
    if (key) known[key] = value;
    else if (meant)
      throw new InputError(`${path} has the key ${describeValue(written)}. Did you mean "${meant}"?`);
  }
  return known;
}

/** The array of a preset such as `respeaker-usb`, or else of a JSON or YAML file. */
export async function readArray(presetOrPath: string): Promise<MicrophoneArray> {
  const name = presetOrPath.trim().toLowerCase();
  if (Object.hasOwn(ARRAY_PRESETS, name)) return structuredClone(ARRAY_PRESETS[name]);
  if (!/[./\\]/.test(presetOrPath) && !existsSync(presetOrPath)) {
    throw new InputError(
      `There is no array ${describeValue(presetOrPath)}. Name a file of positions, or one of: ${Object.keys(ARRAY_PRESETS).join(', ')}.`,
    );
  }
  // Editors allow // comments in JSON, and YAML would take one for a key.
  const text = (await readTextFile(presetOrPath, MAX_BYTES)).replace(
    /^[ \t]*\/\/.*|(?<=[,[\]{}])[ \t]*\/\/[^"\n]*$/gm,
    '',
  );
  const { document } = parseYaml(text, presetOrPath);
  const array = withKnownKeys(document.toJS(), presetOrPath);
  checkArray(array, `The array in ${presetOrPath}`);
  try {
    layoutOf(array);
  } catch (error) {
    throw new InputError(`${presetOrPath}: ${messageOf(error)}`);
  }
  return array;
}
