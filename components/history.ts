import { SoundChunk } from 'rsb-node';
import { defineComponent, inputs, SCOPES } from 'rsb-node/component';
import { startHistory } from '../src/history/index.js';

export default defineComponent({
  name: 'history',
  summary: 'store every named sound in SQLite or PostgreSQL',
  input: inputs.soundEvents,
  options: {
    database: {
      type: 'string',
      value: 'file|url',
      help: 'an SQLite file, which is made if need be, or a postgres:// URL',
      required: true,
    },
    keep: {
      type: 'string',
      value: 'age',
      help: 'delete sounds older than this, such as 90d (default: never)',
    },
    clips: {
      type: 'string',
      value: 'size',
      help: 'keep the audio of the latest sounds, up to a size such as 500MB (default: no audio)',
    },
    segments: {
      type: 'string',
      value: 'scope|uri',
      help: `where --clips finds each sound's audio (default: ${SCOPES.segments})`,
    },
    robot: { type: 'string', value: 'name', help: 'stored with each sound (default: the host name)' },
  },
  help: 'Ask it with "rsb history", in the console, or by the methods sounds() and counts().',
  examples: [
    'rsb run history --database sounds.db',
    'rsb run history --database sounds.db --keep 90d --clips 500MB',
    'rsb run history --database postgres://robot@lab/sounds --robot nao7',
    `rsb call '/history/control/sounds("doorbell")'`,
  ],

  start(component) {
    const { options, addInput } = component;
    const segments =
      options.clips === undefined
        ? undefined
        : addInput({ scope: SCOPES.segments, type: SoundChunk }, options.segments);
    return startHistory(component, segments);
  },
});
