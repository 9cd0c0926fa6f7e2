// A robot that says something when it hears a knock. Run it beside a recognizer:
//   rsb run ./answer-the-door.mjs --sound knock --sound doorbell
import { defineComponent, inputs } from 'rsb-node/component';

export default defineComponent({
  name: 'answer-the-door',
  summary: 'say something when a sound is heard',
  input: inputs.soundEvents,
  output: { scope: '/nao/say/', type: 'utf-8-string' },
  options: {
    sound: { type: 'string', value: 'name', help: 'what to answer', multiple: true, default: 'knock' },
    words: { type: 'string', help: 'what to say', default: 'Come in!' },
    confidence: { type: 'number', help: 'the least that counts', min: 0, max: 1, default: 0.5 },
    ears: { type: 'string', value: 'name', help: 'the component to pause meanwhile', default: 'recognizer' },
  },

  async start({ input, output, options, bus, log }) {
    const ears = await (await bus()).remote(`/${options.ears}/control/`);
    let answers = 0;

    input.onEvent(async ({ data: { name, confidence } }, { branch, causes }) => {
      if (!options.sound.includes(name) || confidence < options.confidence) return;
      // The robot must not hear its own voice. The pause ends by itself after two seconds.
      await ears.call('pause', 2, { timeout: 500 }).catch((error) => log.warn(error.message));
      await output.publish(options.words, { branch, causes });
      answers++;
    });
    return { methods: { answers: () => answers } };
  },
});
