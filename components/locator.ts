import { SoundSources } from 'rsb-node';
import { defineComponent, inputs, locatorOptions, type Origin, openArray, SCOPES } from 'rsb-node/component';
import { Locator, type SourceUpdate, type TrackedSource } from 'rsb-node/sound';

const RADIANS_A_DEGREE = Math.PI / 180;

const fieldsOf = ({ id, azimuth, elevation = 0, confidence, active }: TrackedSource) => ({
  info: { id },
  direction: { azimuth: azimuth * RADIANS_A_DEGREE, elevation: elevation * RADIANS_A_DEGREE },
  confidence,
  active,
});

export default defineComponent({
  name: 'locator',
  summary: 'find and follow the sources of sound with a microphone array',
  input: inputs.audio,
  output: { scope: SCOPES.directions, type: SoundSources },
  options: locatorOptions,
  help: 'It prints a line for each new source: time, azimuth, elevation, confidence, id and audio scope.',
  examples: [
    'rsb run locator --array respeaker-usb',
    'rsb run locator --array head.json --rotation 90 --mask 150:210 --hold 10',
    `rsb logger ${SCOPES.directions}`,
  ],

  async start(component) {
    const { input, output, options, print } = component;
    const array = await openArray(component);

    input.onStream(
      ({ source }) => {
        const locator = new Locator(array, { hold: options.hold });
        let epoch: number | undefined;
        let latest: Origin | undefined;
        let newestId = 0;

        async function publish(updates: SourceUpdate[]): Promise<void> {
          for (const { time, sources } of updates) {
            const createTime = Math.max(0, Math.round((epoch ?? 0) + time * 1e6));
            await output.publish({ sources: sources.map(fieldsOf), source }, { ...latest, createTime });
            for (const { id, azimuth, elevation, confidence } of sources.filter(({ id }) => id > newestId)) {
              newestId = id;
              const when = new Date(createTime / 1000).toISOString();
              print(
                [
                  when,
                  azimuth.toFixed(1),
                  elevation?.toFixed(1) ?? '-',
                  confidence.toFixed(2),
                  id,
                  source,
                ].join('\t'),
              );
            }
          }
        }

        return {
          push(block, origin) {
            epoch ??= origin.createTime;
            latest = origin;
            return publish(locator.push(block, (origin.createTime - epoch) / 1e6));
          },
          flush: () => publish(locator.flush()),
        };
      },
      { array },
    );
    return { describe: (route) => `${route}, with ${array.microphones.length} microphones` };
  },
});
