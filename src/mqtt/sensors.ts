import type { Senses } from '../hearing/senses.js';
import type { SoundReport } from '../hearing/sound-reports.js';
import { remember } from '../remember.js';
import { UNKNOWN } from '../sound/name/classification.js';
import type { Broker } from './broker.js';
import type { Device, SensorOrigin } from './topics.js';

/** The shortest `ON`, so that a knock can be seen. */
const HOLD_MS = 2000;
const MAX_SENSORS = 1000;
/** Home Assistant shows this as "unknown". */
const NO_STATE = 'None';

interface Sensor extends SensorOrigin {
  /** The id of the sound that goes on, by its source. */
  readonly open: Map<string, string>;
  hold?: NodeJS.Timeout;
}

/** A state for each label: `ON` while it sounds, and otherwise `OFF`, but only while the robot can hear it. */
export class Sensors {
  readonly #device: Device;
  readonly #broker: Broker;
  readonly #sensors = new Map<string, Sensor>();
  #senses: Senses = { components: [], deaf: 'Nothing is known yet.' };
  #hasHeard = false;
  #hasSeenModel = false;

  constructor(device: Device, broker: Broker) {
    this.#device = device;
    this.#broker = broker;
    this.#announce(...device.healthSensor());
  }

  /** Why sounds may be missed. An older recognizer tells nothing of its health, so its sounds must speak for it. */
  get deaf(): string | undefined {
    const { deaf, components } = this.#senses;
    const isVouchedFor = this.#hasHeard && !this.#hasSeenModel;
    return isVouchedFor && components.every(({ hearing, ok }) => ok || !hearing) ? undefined : deaf;
  }

  hear({ id, early, label, source }: SoundReport): void {
    this.#hasHeard = true;
    const named =
      label === UNKNOWN ? undefined : (this.#sensors.get(label) ?? this.#add({ label, model: '' }));
    if (named) {
      if (early) remember(named.open, source, id);
      else named.open.delete(source);
      clearTimeout(named.hold);
      named.hold = setTimeout(() => {
        named.hold = undefined;
        this.#show(named);
      }, HOLD_MS);
    }
    // A final event may withdraw another label's early name.
    for (const sensor of this.#sensors.values()) {
      const isWithdrawn = !early && sensor.open.get(source) === id && sensor.open.delete(source);
      if (isWithdrawn || sensor === named) this.#show(sensor);
    }
  }

  /** A sensor goes only when its own model says that it is forgotten, since Home Assistant then drops its settings. */
  sense(senses: Senses): void {
    // A model that has gone will report no end.
    const hasLostModel = (senses.models?.size ?? 0) < (this.#senses.models?.size ?? 0);
    this.#senses = senses;
    this.#hasSeenModel ||= senses.components.some(({ hearing }) => hearing === 'names');
    const { models = new Map<string, undefined>() } = senses;
    const known = new Map(
      [...models].flatMap(([model, labels = []]) => labels.map((label) => [label, model] as const)),
    );
    for (const [label, model] of known) {
      const sensor = this.#sensors.get(label) ?? this.#add({ label, model });
      if (sensor && sensor.model !== model)
        this.#announce(...this.#device.soundSensor(Object.assign(sensor, { model })));
    }
    for (const sensor of this.#sensors.values()) {
      if (hasLostModel) sensor.open.clear();
      if (models.get(sensor.model) && !known.has(sensor.label)) this.#remove(sensor);
      else this.#show(sensor);
    }
  }

  /** Takes over a sensor that the broker has kept, so that it can be removed when its sound is forgotten. */
  adopt(origin: SensorOrigin): void {
    const sensor = this.#sensors.has(origin.label) ? undefined : this.#add(origin);
    if (sensor) this.#show(sensor);
  }

  /** Leaves nothing `ON`. */
  close(): void {
    for (const sensor of this.#sensors.values()) {
      clearTimeout(sensor.hold);
      if (sensor.hold || sensor.open.size > 0) this.#broker.set(this.#device.stateTopic(sensor.label), 'OFF');
    }
  }

  #announce(topic: string, config: string): void {
    if (this.#device.discoveryPrefix) this.#broker.set(topic, config);
  }

  #add(origin: SensorOrigin): Sensor | undefined {
    if (this.#sensors.size >= MAX_SENSORS) return undefined;
    const sensor = { ...origin, open: new Map() };
    this.#sensors.set(origin.label, sensor);
    this.#announce(...this.#device.soundSensor(sensor));
    return sensor;
  }

  #remove(sensor: Sensor): void {
    clearTimeout(sensor.hold);
    this.#sensors.delete(sensor.label);
    this.#announce(this.#device.soundSensor(sensor)[0], '');
    this.#broker.set(this.#device.stateTopic(sensor.label), '');
  }

  #show({ label, model, open, hold }: Sensor): void {
    const canHear = !this.deaf && (model === '' || this.#senses.models?.has(model));
    this.#broker.set(
      this.#device.stateTopic(label),
      hold || open.size > 0 ? 'ON' : canHear ? 'OFF' : NO_STATE,
    );
  }
}
