import type { CommandGroup } from '../dispatch.js';

export const group: CommandGroup = {
  summary: 'Summarise a recording or export from it.',
  commands: {
    info: 'summarise a recording, scope by scope',
    events: 'list the SoundEvents of a recording as CSV or JSON',
    wav: 'write the audio of one scope to a WAV file, sample for sample',
    soundbank: 'write each detected sound into the folder of its label, to correct and train on',
  },
};
