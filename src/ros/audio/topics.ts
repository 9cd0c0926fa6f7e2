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
export const AUDIO_TYPES = [
  'naoqi_bridge_msgs/AudioBuffer',
  DATA,
  STAMPED,
  'audio_common_msgs/AudioStamped',
  'foxglove_msgs/RawAudio',
];

/** A type's name as ROS 1 has it. */
export const plainType = (type: string): string =>
  type.replace('/msg/', '/').replace(/^foxglove\./, 'foxglove_msgs/');

export const isAudio = ({ type }: Topic): boolean => AUDIO_TYPES.includes(plainType(type));

/** Whether its messages are bare bytes, whose coding has to be learnt elsewhere. */
const isCoded = ({ type }: Topic): boolean => [DATA, STAMPED].includes(plainType(type));

const namespaceOf = (name: string): string => name.slice(0, name.lastIndexOf('/') + 1);

const ofType = (all: readonly Topic[], wanted: string): Topic[] =>
  all.filter(({ type }) => plainType(type) === wanted);

/** audio_capture publishes everything twice. This is the copy with stamps, also if one of the two was renamed. */
function stampedTwin(topic: Topic, all: readonly Topic[]): Topic | undefined {
  if (plainType(topic.type) !== DATA) return undefined;
  const space = namespaceOf(topic.name);
  const [plain, stamped] = [DATA, STAMPED].map((type) =>
    ofType(all, type).filter(({ name }) => namespaceOf(name) === space),
  );
  const isPair = (one: Topic, other: Topic): boolean => other.name === `${one.name}_stamped`;
  const named = stamped.find((other) => isPair(topic, other));
  const alone = plain.filter((one) => !stamped.some((other) => isPair(one, other)));
  const left = stamped.filter((other) => !plain.some((one) => isPair(one, other)));
  if (named || alone.length !== 1 || left.length !== 1) return named;
  return topic.name === `${space}audio` || left[0].name === `${space}audio_stamped` ? left[0] : undefined;
}

/** The AudioInfo that is named after the topic, or else the only one beside it that is not named after another. */
export function withInfo(topic: Topic, all: readonly Topic[]): AudioTopic {
  if (!isCoded(topic)) return topic;
  const sourceOf = (one: Topic): string => (stampedTwin(one, all) ?? one).name.replace(/_stamped$/, '');
  const describes = (info: string, one: Topic): boolean =>
    info === `${sourceOf(one)}_info` || info === sourceOf(one).replace(/audio(?=_raw$)/, 'audio_info');
  const infos = ofType(all, INFO_TYPE).map(({ name }) => name);
  const coded = all.filter(isCoded);
  const free = infos.filter((info) => !coded.some((other) => describes(info, other)));
  const beside = free.filter((name) => namespaceOf(name) === namespaceOf(topic.name));
  const isAlone = coded.every((other) => sourceOf(other) === sourceOf(topic));
  const candidates = [infos.filter((info) => describes(info, topic)), beside, isAlone ? free : []];
  return { ...topic, info: candidates.find(({ length }) => length === 1)?.[0] };
}

/** Each audio topic, except for the copies without stamps. */
export function audioTopics(all: readonly Topic[]): AudioTopic[] {
  const audio = all.filter(isAudio);
  return audio.filter((topic) => !stampedTwin(topic, audio)).map((topic) => withInfo(topic, all));
}

/** Whether it only repeats a part of another topic, as respeaker_ros's single channels and its speech do. */
export function isExcerpt({ name }: Topic, all: readonly Topic[]): boolean {
  const whole = name.replace(/\/channel_?\d+$|(?<=\/)speech_(?=\w+$)/, '');
  return whole !== name && all.some((other) => other.name === whole && isAudio(other));
}
