import { SoundSources } from 'rsb-node';
import { defineComponent, inputs, type Origin, outputs, SCOPES } from 'rsb-node/component';
import { RosLink, rosOptions } from '../src/ros/index.js';

export default defineComponent({
  name: 'ros',
  summary: "hear a ROS robot's audio topic through rosbridge, and send the results back",
  input: inputs.soundEvents,
  // A robot cannot wait for a listener. Ten seconds outlast a hiccup.
  output: { ...outputs.audio, live: { maxAge: 10_000 } },
  options: rosOptions,
  help:
    'Below the prefix it publishes sound, event, onset, sound_direction, direction and reply,\n' +
    'and takes learn, forget, pause and pause_for.',
  examples: [
    'rsb run ros --url ws://robot:9090',
    'rsb run ros --url ws://pepper:9090 --topic /naoqi_driver/audio --frame Head',
    'rsb run ros --url wss://robot:9090 --cafile robot.pem --pcm 48000,2,s16le',
    'rsb run ros --url ws://robot7:9090 -o /nao/audio/all/robot7 --name ros7',
  ],

  async start(component) {
    const { input, output, addInput } = component;
    const link = await RosLink.open(component);

    // Other robots may share the bus, and their sounds must not reach this one.
    const ownBranch = output.scope.startsWith(SCOPES.audio) ? output.scope.slice(SCOPES.audio.length) : '';
    const isOwn = ({ source }: { source: string }, { branch }: Origin): boolean =>
      source === output.scope || branch === ownBranch;

    input.onEvent((event, origin) => isOwn(event.data, origin) && link.sendSound(event));
    addInput({ ...inputs.soundEvents, scope: SCOPES.onsets }).onEvent(
      (event, origin) => isOwn(event.data, origin) && link.sendOnset(event),
    );
    addInput({ scope: SCOPES.directions, type: SoundSources }).onEvent(
      (event, origin) => isOwn(event.data, origin) && link.sendSources(event),
    );
    return {
      describe: () => `from ${link.address.name} to ${output.scope}, and back from ${input.scope}`,
      run: () => link.run(),
      stop: () => link.close(),
    };
  },
});
