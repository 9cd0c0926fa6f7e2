// Publishes the level of the audio, in dB of full scale:  rsb run ./level-meter.mjs
import { defineComponent, inputs } from 'rsb-node/component';

export default defineComponent({
  name: 'level-meter',
  summary: 'publish how loud the audio is',
  input: inputs.audio,
  output: { scope: '/nao/audition/level/', type: 'double' },
  options: {
    interval: { type: 'number', help: 'the seconds of audio in one level', min: 0, default: 0.1 },
  },

  start({ input, output, options }) {
    // This runs once for each stream, so every robot has sums of its own.
    input.onStream(() => {
      let [power, count, first] = [0, 0];
      return async ({ samples, rate, channels }, origin) => {
        first ??= origin;
        for (const sample of samples) power += sample * sample;
        count += samples.length;
        if (count < Math.round(options.interval * rate) * channels) return;
        await output.publish(Math.max(-120, 10 * Math.log10(power / count)), first);
        [power, count, first] = [0, 0];
      };
    });
  },
});
