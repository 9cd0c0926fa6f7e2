import type { CommandGroup } from '../dispatch.js';

export const group: CommandGroup = {
  summary: 'Run one component of the hearing pipeline.',
  commands: {
    player: 'publish an audio file as if it were heard now',
    microphone: 'publish live audio',
    detector: 'cut each sound out of the audio',
    features: 'describe each sound that the detector has cut',
    classifier: 'name each sound by its features, and publish a SoundEvent',
    recognizer: 'detect, describe and name sounds in one process',
  },
};
