import {
  defineComponent,
  modelOptions,
  openModel,
  outputs,
  SCOPES,
  SoundFeatures,
  warmUp,
} from 'rsb-node/component';
import type { Features } from 'rsb-node/sound';

export default defineComponent({
  name: 'classifier',
  summary: 'name each sound by its features, and publish a SoundEvent',
  input: { scope: SCOPES.features, type: SoundFeatures, shared: true },
  output: outputs.soundEvents,
  options: modelOptions,
  examples: [
    'rsb run classifier --model sounds.model',
    'rsb run classifier --model sounds.model -i nats://lab --group classifiers --json',
    `rsb call '/classifier/control/learn("doorbell")'`,
  ],

  async start(component) {
    const { input, output } = component;
    const model = await openModel(component);
    if (model.recipe.room) {
      component.log.warn(
        'Separate stages carry only part of a room model: no early names, no teaching, and more wrong names. Run the recognizer for all of it.',
      );
    }
    let rehearsed: Features | undefined;
    warmUp((sound) => {
      rehearsed ??= model.current.features(sound);
      model.current.classify(rehearsed);
    });

    input.onEvent(async (event, origin) => {
      const { fingerprint, rows, columns, values, duration, direction, directionConfidence } = event.data;
      const features = { fingerprint, rows, columns, values: Float32Array.from(values) };
      const source = event.data.source || event.scope;
      const sourceId = event.data.sourceId || event.senderId;
      const causes = [...origin.causes, ...event.causes];
      const id = await output.publish(
        { ...origin, causes, duration, source, sourceId, direction, directionConfidence },
        model.classify(features),
      );
      model.remember(features, source, [id, ...causes]);
    });
    const { labels, fingerprint } = model.current;
    return {
      methods: model.methods,
      describe: (route) => `${route}, with ${labels.length} class(es) and the recipe ${fingerprint}`,
    };
  },
});
