import type { OptionSpecs } from '../../component/options.js';
import { PRESETS } from '../../sound/recipe/presets.js';

/** The options that decide the features, for components and for the commands that train. */
export const FEATURE_OPTIONS = {
  preset: {
    type: 'string',
    value: 'name',
    help: `one of: ${Object.keys(PRESETS).join(', ')}`,
    conflicts: ['recipe'],
  },
  recipe: { type: 'string', value: 'file', help: 'a recipe in YAML or JSON, instead of a preset' },
  network: {
    type: 'string',
    value: 'name|file|url',
    help: 'a pretrained network: mn04, mn10, a .pt or .onnx file, or its URL (default: $RSB_NETWORK, or mn04)',
    conflicts: ['onnx'],
  },
  onnx: { type: 'string', value: 'file|url', help: 'another name for --network' },
  window: {
    type: 'number',
    value: 'seconds',
    help: 'judge fixed windows of this length instead of detected events',
    min: 0.05,
    max: 10,
  },
  hop: {
    type: 'number',
    value: 'seconds',
    help: 'from one fixed window to the next (default: half a window)',
    min: 0.01,
    max: 10,
  },
  aimcconfig: {
    type: 'string',
    value: 'file',
    help: "AIM-C's settings for the auditory image of the soundrec preset",
  },
} as const satisfies OptionSpecs;

/** The options that choose built-in sounds. */
export const BUILT_IN_OPTIONS = {
  sounds: {
    type: 'string',
    value: 'names',
    multiple: true,
    help: 'built-in sounds to name, such as dog,doorbell or all; "rsb hear --list" shows them (repeatable)',
  },
  network: { ...FEATURE_OPTIONS.network, conflicts: [] },
} as const satisfies OptionSpecs;

/** The options that `openRecipe` reads: a model, built-in sounds, Soundrec's config, a preset or a recipe file. */
export const recipeOptions = {
  model: { type: 'string', value: 'file', help: 'a model from "rsb sound train"' },
  config: { type: 'string', short: 'c', value: 'file', help: "Soundrec's config, with a line model=FILE" },
  sounds: { ...BUILT_IN_OPTIONS.sounds, conflicts: ['config'] },
  ...FEATURE_OPTIONS,
} as const satisfies OptionSpecs;

export const SENSITIVITY_OPTIONS = {
  sensitivity: {
    type: 'string',
    value: '[class=]0..1',
    multiple: true,
    adjustable: true,
    help: "higher misses fewer sounds, lower raises fewer false alarms (repeatable; default: the model's own)",
  },
} as const satisfies OptionSpecs;

/** The options that `openModel` reads. */
export const modelOptions = {
  ...recipeOptions,
  ...SENSITIVITY_OPTIONS,
  recent: {
    type: 'number',
    value: 'MiB',
    help: 'how much audio of the last sounds to keep for lessons',
    min: 1,
    max: 4096,
    default: 64,
  },
  create: {
    type: 'boolean',
    help: 'if the model file is missing, start an empty one to teach; the options above choose its recipe',
  },
} as const satisfies OptionSpecs;
