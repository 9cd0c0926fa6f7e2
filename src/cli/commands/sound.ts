import type { CommandGroup } from '../dispatch.js';
import { addPluginOption } from '../plugin-option.js';

export const group: CommandGroup = {
  summary: 'Train, evaluate and apply sound models.',
  extend: addPluginOption,
  commands: {
    train: 'train a model on labelled sounds',
    evaluate: 'measure how well a recipe names sounds that it was not trained on',
    classify: 'give each file one label',
    recognize: 'find and name every sound in a long recording',
    tag: 'name sounds with a pretrained network, without training',
    locate: 'find and follow the sources of sound with a microphone array',
    score: 'compare recognised events with the true ones',
    features: 'write the features of sounds as CSV',
    image: 'draw the spectrogram or auditory image of a sound',
    info: 'describe an audio file, a data set or a model',
  },
};
