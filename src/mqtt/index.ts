// What the `mqtt` component is made of.
import { hostname } from 'node:os';
import type { ComponentContext, Input, Work } from '../component/types.js';
import { describeValue, InputError } from '../errors.js';
import { SCOPES } from '../hearing/scopes.js';
import { followSenses, type Senses } from '../hearing/senses.js';
import { alertToJson, onSoundReport, type SoundReport, scopeBeside } from '../hearing/sound-reports.js';
import { Alert, type SoundEvent } from '../payload/generated/messages.js';
import { type AddressOptions, brokerAddress } from './address.js';
import { Broker } from './broker.js';
import { Sensors } from './sensors.js';
import { Device } from './topics.js';

/** As they are typed on the command line. */
export interface MqttOptions extends AddressOptions {
  robot?: string;
  discovery: string | false;
}

const MAX_NAME = 200;

function soundToJson(sound: SoundReport): object {
  const { label, onset, duration, count, source, confidence, level, azimuth } = sound;
  const figures = { confidence: confidence ?? null, duration: duration / 1000, level: level ?? null, count };
  return { label, time: new Date(onset).toJSON(), ...figures, azimuth: azimuth ?? null, source };
}

/** Throws if the options or the login are wrong. */
export async function startMqtt(component: ComponentContext<MqttOptions, Input<SoundEvent>>): Promise<Work> {
  const { options, input, addInput, signal } = component;
  const { robot = hostname(), discovery } = options;
  if (robot.trim() === '' || robot.length > MAX_NAME)
    throw new InputError(`--robot is ${describeValue(robot)}. Give a name of up to ${MAX_NAME} characters.`);
  if (discovery !== false && !/^[\w-]{1,64}(\/[\w-]{1,64}){0,8}$/.test(discovery))
    throw new InputError(`--discovery is ${describeValue(discovery)}. Give a prefix such as homeassistant.`);
  const address = await brokerAddress(options);
  const device = new Device(robot.normalize(), discovery || '');
  const broker: Broker = new Broker(component, address, {
    clientId: device.id,
    statusTopic: `${device.base}/status`,
    subscriptions: discovery ? [device.configTopic('+'), device.birthTopic] : [],
    onMessage(topic, payload, retained) {
      const origin = retained && device.originOf(topic, payload);
      if (origin) sensors.adopt(origin);
      else if (topic === device.birthTopic && payload === 'online') broker.repeatStates();
    },
  });
  const sensors = new Sensors(device, broker);

  let shown = '';
  function showHealth({ components }: Pick<Senses, 'components'>): void {
    const unwell = components.filter(({ ok }) => !ok);
    const { deaf } = sensors;
    const problem = unwell.map(({ name, problem }) => `${name}: ${problem}`).join(' ') || (deaf ?? null);
    const health = { ok: problem === null, hearing: !deaf, problem, dropped: broker.dropped };
    // A problem's wording may change every second, and Home Assistant would store each.
    const gist = JSON.stringify({
      ...health,
      problem: unwell.map(({ name, problems }) => [name, problems?.map(({ check }) => check)]),
    });
    if (gist !== shown) broker.set(`${device.base}/health`, JSON.stringify(health));
    shown = gist;
  }

  onSoundReport(component, (sound) => {
    sensors.hear(sound);
    if (!sound.early) broker.send(`${device.base}/sound`, soundToJson(sound));
  });
  addInput({ scope: scopeBeside(input.scope, SCOPES.alerts) ?? SCOPES.alerts, type: Alert }).onEvent(
    ({ data }) => broker.send(`${device.base}/alert`, alertToJson(data), true),
  );
  await broker.open();
  return {
    describe: (route) => `${route} to ${device.base}/ at ${address.name}`,
    run: async () =>
      followSenses(await component.bus(), input.scope, signal, (senses) => {
        sensors.sense(senses);
        showHealth(senses);
      }),
    stop() {
      sensors.close();
      return broker.close();
    },
  };
}
