// From the names that a user lists to the classes of a model.
import { InputError } from '../../../errors.js';
import { AUDIOSET_CLASSES } from '../../features/extractors/onnx.js';
import type { DownloadOptions } from '../../features/pretrained/download.js';
import { defaultNetwork } from '../../features/pretrained/file.js';
import { shown } from '../../parts/options.js';
import { classCalled, didYouMean, keyOf, namesIn } from '../tag/choice.js';
import { readClassNames } from '../tag/class-names.js';
import type { BuiltInSound } from './confidence.js';
import { BUILT_IN_SOUNDS, LEAST_OF_A_CLASS } from './sounds.js';

const NAMES = Object.keys(BUILT_IN_SOUNDS);
const BY_KEY = new Map(NAMES.map((name) => [keyOf(name), BUILT_IN_SOUNDS[name]]));

/**
 * The classes for lists of built-in sounds and of AudioSet's own classes, each under the very name that is listed.
 * "all" stands for every built-in sound. AudioSet's names are read, from beside `network`, only if they are needed.
 */
export async function builtInClasses(
  lists: readonly string[],
  { network = defaultNetwork(), ...options }: DownloadOptions & { network?: string } = {},
): Promise<{ label: string; examples: number; builtIn: BuiltInSound }[]> {
  const isKnown = (name: string): boolean => BY_KEY.has(keyOf(name)) || keyOf(name) === 'all';
  let unread = '';
  const audioSet = namesIn(lists, []).every(isKnown)
    ? []
    : await readClassNames(network, undefined, options).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        unread = ` AudioSet's own classes could not be looked up: ${error.message}`;
        return [];
      });
  const listed = namesIn(lists, audioSet).flatMap((name) => (keyOf(name) === 'all' ? NAMES : name));
  const once = listed.filter((name, at) => listed.findIndex((other) => keyOf(other) === keyOf(name)) === at);
  return once.map((label) => {
    const known = BY_KEY.get(keyOf(label));
    if (known) return { label, examples: 0, builtIn: known };
    const index = audioSet.length === AUDIOSET_CLASSES ? classCalled(label, audioSet) : undefined;
    if (index === undefined) {
      const hint = didYouMean(label, NAMES) || didYouMean(label, audioSet);
      throw new InputError(
        `There is no built-in sound ${shown(label)}.${hint} "rsb hear --list" shows them all.${hint ? '' : unread}`,
      );
    }
    const family = Object.values(BUILT_IN_SOUNDS).find(({ classes }) => classes.includes(index));
    const kin = [...(family?.classes ?? []), ...(family?.kin ?? [])];
    return { label, examples: 0, builtIn: { least: LEAST_OF_A_CLASS, ...family, classes: [index], kin } };
  });
}
