// The options that name a microphone array, for components and for commands.
import type { OptionSpecs, OptionValues } from '../../component/options.js';
import { describeValue, InputError } from '../../errors.js';
import type { MicrophoneArray } from '../../sound/locate/array.js';
import { layoutOf } from '../../sound/locate/layout.js';
import { ARRAY_PRESETS } from '../../sound/locate/presets.js';

const PRESETS = `a file of microphone positions, or one of ${Object.keys(ARRAY_PRESETS).join(', ')}`;

/** The options that `openArray` reads. */
export const arrayOptions = {
  array: {
    type: 'string',
    value: 'preset|file',
    help: `locate sounds with this array: ${PRESETS}` as string,
  },
  rotation: {
    type: 'string',
    value: 'degrees',
    help: "how the array is mounted: the azimuth of its x axis, or yaw,pitch,roll; replaces the file's",
  },
  mask: {
    type: 'string',
    value: 'from:to',
    multiple: true,
    help: 'locate nothing in this sector, counter-clockwise in degrees, such as 150:210; repeatable',
  },
} as const satisfies OptionSpecs;

/** The options of a `Locator`. */
export const locatorOptions = {
  ...arrayOptions,
  array: { ...arrayOptions.array, required: true },
  hold: {
    type: 'number',
    value: 'seconds',
    help: 'how long a silent source keeps its id',
    min: 0,
    max: 3600,
    default: 3,
  },
} as const satisfies OptionSpecs;

export type ArrayFlags = Partial<OptionValues<typeof arrayOptions>>;

const degreesIn = (text: string, separator: RegExp): number[] =>
  text
    .split(separator)
    .map((part) => (part.trim() === '' ? Number.NaN : Number(part.replace('−', '-').replace('°', ''))));

function rotationOf(text: string): MicrophoneArray['rotation'] {
  const angles = degreesIn(text, /,/);
  if (angles.every(Number.isFinite) && angles.length === 1) return angles[0];
  if (angles.every(Number.isFinite) && angles.length === 3) return [angles[0], angles[1], angles[2]];
  throw new InputError(
    `--rotation is ${describeValue(text)}. Give degrees, as in 90, or yaw, pitch and roll, as in 90,10,0.`,
  );
}

function sectorOf(text: string): [number, number] {
  const angles = degreesIn(text, /:|\.\./);
  if (angles.every(Number.isFinite) && angles.length === 2) return [angles[0], angles[1]];
  throw new InputError(
    `--mask is ${describeValue(text)}. Give two azimuths in degrees, as in 150:210 or -30:30.`,
  );
}

/** The array that `arrayOptions` name, as mounted and masked. It is undefined without `--array`. */
export function openArray(component: { options: ArrayFlags & { array: string } }): Promise<MicrophoneArray>;
export function openArray(component: { options: ArrayFlags }): Promise<MicrophoneArray | undefined>;
export async function openArray({ options }: { options: ArrayFlags }): Promise<MicrophoneArray | undefined> {
  const { array: name, rotation, mask = [] } = options;
  if (name === undefined) {
    if (rotation === undefined && mask.length === 0) return undefined;
    throw new InputError(
      `--${rotation === undefined ? 'mask' : 'rotation'} describes a microphone array. Name it with --array.`,
    );
  }
  // Loaded on use, since it brings the YAML parser.
  const { readArray } = await import('../../sound/locate/array-file.js');
  const array = await readArray(name);
  if (rotation !== undefined) array.rotation = rotationOf(rotation);
  if (mask.length > 0) array.mask = [...(array.mask ?? []), ...mask.map(sectorOf)];
  // A rotation can stand a line upright, which is better refused now than with the first audio.
  layoutOf(array);
  return array;
}
