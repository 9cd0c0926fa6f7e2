// Where things are published, and how Home Assistant is told of them.
import { createHash } from 'node:crypto';
import { packageVersion } from '../files/package.js';

const MAX_SLUG = 40;

/** Letters and digits of any script stay, with `_`, `.` and `-`. The rest is percent-encoded, as in a URL. */
export function topicLevel(text: string): string {
  const encoded = (character: string): string =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&');
  return text.replace(/[^\p{L}\p{M}\p{N}_.-]/gu, encoded) || '%';
}

/** Home Assistant allows only ASCII letters, digits, `_` and `-`. A text with others, or with `_`, gets a digest. */
export function discoveryId(text: string): string {
  if (text.length <= MAX_SLUG && /^[a-zA-Z0-9-]+$/.test(text)) return text;
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 12);
  return `${text.replace(/[^a-zA-Z0-9-]+/g, '-').slice(0, MAX_SLUG)}_${digest}`;
}

/** A sound that has a sensor. `model` names the component that knows it, and is empty if none has said so. */
export interface SensorOrigin {
  label: string;
  model: string;
}

/** One robot's device in Home Assistant. Each sensor has a message of its own, which every version of it reads. */
export class Device {
  readonly id: string;
  /** Begins each of the robot's own topics. */
  readonly base: string;
  /** Empty if nothing is announced. */
  readonly discoveryPrefix: string;
  readonly #robot: string;
  readonly #version = packageVersion();

  constructor(robot: string, discoveryPrefix: string) {
    this.id = `rsb-${discoveryId(robot)}`;
    this.base = `rsb/${topicLevel(robot)}`;
    this.#robot = robot;
    this.discoveryPrefix = discoveryPrefix;
  }

  /** Home Assistant says `online` here when it has started. */
  get birthTopic(): string {
    return `${this.discoveryPrefix}/status`;
  }

  stateTopic(label: string): string {
    return `${this.base}/sounds/${topicLevel(label)}`;
  }

  configTopic(object: string): string {
    return `${this.discoveryPrefix}/binary_sensor/${this.id}/${object}/config`;
  }

  /** Topic and payload. Home Assistant ignores the key `rsb`, by which a later run knows the sensor again. */
  soundSensor({ label, model }: SensorOrigin): [string, string] {
    const own = {
      name: label,
      device_class: 'sound',
      state_topic: this.stateTopic(label),
      rsb: { label, model },
    };
    return this.#sensor(`sound-${discoveryId(label)}`, own);
  }

  healthSensor(): [string, string] {
    return this.#sensor('health', {
      name: 'Health',
      device_class: 'problem',
      entity_category: 'diagnostic',
      state_topic: `${this.base}/health`,
      value_template: "{{ 'OFF' if value_json.ok else 'ON' }}",
      json_attributes_topic: `${this.base}/health`,
    });
  }

  /** What a retained `soundSensor` was made from. */
  originOf(topic: string, payload: string): SensorOrigin | undefined {
    try {
      const { label, model } = JSON.parse(payload).rsb;
      const origin = { label: String(label), model: String(model) };
      return this.soundSensor(origin)[0] === topic ? origin : undefined;
    } catch {
      return undefined;
    }
  }

  #sensor(object: string, own: object): [string, string] {
    const config = {
      ...own,
      unique_id: `${this.id}__${object}`,
      availability_topic: `${this.base}/status`,
      qos: 1,
      device: { identifiers: [this.id], name: this.#robot, model: 'rsb-node', sw_version: this.#version },
      origin: { name: 'rsb-node', sw_version: this.#version },
    };
    return [this.configTopic(object), JSON.stringify(config)];
  }
}
