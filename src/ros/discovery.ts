// Finds the audio topic by asking the node rosapi, which is launched with the bridge.
import { InputError, messageOf, RsbError } from '../errors.js';
import {
  AUDIO_TYPES,
  type AudioTopic,
  audioTopics,
  isAudio,
  isExcerpt,
  type Topic,
  withInfo,
} from './audio/topics.js';
import type { BridgeConnection } from './bridge/connection.js';
import { fieldsOf } from './fields.js';

/** Throws if rosapi does not answer. */
export async function listTopics(bridge: BridgeConnection): Promise<Topic[]> {
  try {
    const { topics, types } = fieldsOf(await bridge.call('/rosapi/topics'));
    if (!Array.isArray(topics) || !Array.isArray(types)) throw new Error('its answer has no types');
    return topics.map((name, index) => ({ name: String(name), type: String(types[index]) }));
  } catch (error) {
    throw new RsbError(
      'ROS_NO_TOPIC',
      `The bridge does not list its topics: ${messageOf(error)}. Start the node rosapi beside it, as its ` +
        'launch file does, or name the audio topic with --topic.',
    );
  }
}

const listed = (topics: readonly Topic[]): string =>
  topics
    .slice(0, 10)
    .map(({ name, type }) => `${name} (${type})`)
    .join(', ');

/** Throws an InputError if waiting cannot help, and another error if the topic may yet appear. */
export function chooseTopic(all: readonly Topic[], wanted: string | undefined): AudioTopic {
  const sources = audioTopics(all).filter((topic) => !isExcerpt(topic, all));
  const named = all.find(({ name }) => name === wanted);
  const others = sources.length > 0 ? ` The robot has audio on ${listed(sources)}.` : '';
  if (named && isAudio(named)) return withInfo(named, all);
  if (named) {
    throw new InputError(
      `${wanted} has the type ${named.type}, which cannot be read as audio. Give --topic one of the types ` +
        `${AUDIO_TYPES.join(', ')}.${others}`,
    );
  }
  if (wanted !== undefined) {
    throw new RsbError(
      'ROS_NO_TOPIC',
      `There is no topic ${wanted} yet. Start the node that publishes it, or correct --topic.${others}`,
    );
  }
  if (sources.length === 1) return sources[0];
  if (sources.length > 1)
    throw new InputError(`The robot has several audio topics. Choose with --topic: ${listed(sources)}.`);
  const alike = all.filter(({ name, type }) => /audio/i.test(name + type) && !type.endsWith('/AudioInfo'));
  throw new RsbError(
    'ROS_NO_TOPIC',
    'The robot has no audio topic yet. Start naoqi_driver with its audio enabled, or audio_capture.' +
      (alike.length > 0 ? ` These are of types that cannot be read: ${listed(alike)}.` : ''),
  );
}
