import type { CommandGroup } from '../dispatch.js';
import { addPluginOption } from '../plugin-option.js';

export const group: CommandGroup = {
  summary: 'Train, evaluate and apply sound models.',
  extend: addPluginOption,
  commands: {
    train: 'train a model on labelled sounds',
    evaluate: 'measure how well a recipe names sounds that it was not trained on',
    teach: 'teach a model one more sound, or a false alarm',
    lessons: 'list or play what a model was taught since its training',
    undo: 'take a lesson back',
    rename: 'give a class another name',
    forget: 'remove a class',
    review: 'answer for the sounds that a running recognizer is unsure of',
    compare: 'show how two models differ, and which names sounds better',
    merge: "add other models' lessons",
    install: 'hand a model to a running recognizer, or go back to the one before',
    strip: "remove the lessons' audio from a model",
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
