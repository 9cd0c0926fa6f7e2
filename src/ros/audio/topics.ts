// Which of a robot's or a bag's topics hold audio.

export interface Topic {
  readonly name: string;
  /** As ROS 1, ROS 2 or Foxglove writes it. */
  readonly type: string;
}

export interface AudioTopic extends Topic {
  /** The topic whose AudioInfo says how it is coded. */
  readonly info?: string;
}

const DATA = 'audio_common_msgs/AudioData';
const STAMPED = 'audio_common_msgs/AudioDataStamped';
export const INFO_TYPE = 'audio_common_msgs/AudioInfo';
export const AUDIO_TYPES = ['naoqi_bridge_msgs/AudioBuffer', DATA, STAMPED, 'foxglove_msgs/RawAudio'];

/** A type's name as ROS 1 has it. */
export const plainType = (type: string): string =>
  type.replace('/msg/', '/').replace(/^foxglove\./, 'foxglove_msgs/');

export const isAudio = ({ type }: Topic): boolean => AUDIO_TYPES.includes(plainType(type));

/** Whether its messages are bare bytes, whose coding has to be learnt elsewhere. */
export const isCoded = ({ type }: Topic): boolean => [DATA, STAMPED].includes(plainType(type));

const namespaceOf = (name: string): string => name.slice(0, name.lastIndexOf('/') + 1);

/** The AudioInfo that is named after the topic, or else the only one beside it that is not named after another. */
export function withInfo(topic: Topic, all: readonly Topic[]): AudioTopic {
  if (!isCoded(topic)) return topic;
  const infoName = ({ name }: Topic): string => `${name.replace(/_stamped$/, '')}_info`;
  const infos = all.filter(({ type }) => plainType(type) === INFO_TYPE).map(({ name }) => name);
  const free = infos.filter((name) => !all.some((other) => isCoded(other) && infoName(other) === name));
  const beside = free.filter((name) => namespaceOf(name) === namespaceOf(topic.name));
  const isAlone = all.every((other) => !isCoded(other) || infoName(other) === infoName(topic));
  const candidates = [infos.filter((name) => name === infoName(topic)), beside, isAlone ? free : []];
  return { ...topic, info: candidates.find(({ length }) => length === 1)?.[0] };
}

/** One topic for each source. audio_capture publishes everything twice, and the copy with stamps is taken. */
export function audioTopics(all: readonly Topic[]): AudioTopic[] {
  const hasTwin = ({ name, type }: Topic): boolean =>
    plainType(type) === DATA &&
    all.some((other) => other.name === `${name}_stamped` && plainType(other.type) === STAMPED);
  return all.filter((topic) => isAudio(topic) && !hasTwin(topic)).map((topic) => withInfo(topic, all));
}
