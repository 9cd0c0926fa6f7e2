import type { OptionSpecs, OptionValues } from '../component/options.js';
import type { ComponentContext } from '../component/types.js';
import { describeValue, InputError } from '../errors.js';
import type { AudioOutput } from '../hearing/audio-output.js';
import { PCM_HELP } from './audio/coding.js';

/** The options that a `RosLink` reads. */
export const rosOptions = {
  url: { type: 'string', value: 'url', help: "rosbridge's WebSocket", default: 'ws://localhost:9090' },
  cafile: { type: 'string', value: 'file', help: 'for wss: the certificate or authority to trust, in PEM' },
  topic: { type: 'string', value: 'name', help: 'the audio topic (default: the only one)' },
  pcm: { type: 'string', value: 'format', help: PCM_HELP as string },
  useChannels: {
    type: 'string',
    value: 'list',
    help: 'the channels to publish, counted from 0, such as 0-3,5 (default: all)',
  },
  prefix: {
    type: 'string',
    value: 'name',
    help: 'the ROS namespace of results and requests',
    default: '/hearing',
  },
  frame: { type: 'string', value: 'id', help: "the coordinate frame of directions (default: the audio's)" },
  teach: { type: 'string', value: 'name', help: 'the component that ROS nodes teach', default: 'recognizer' },
  pause: {
    type: 'string',
    value: 'name',
    multiple: true,
    help: 'a component that ROS nodes pause; repeatable (default: recognizer)',
  },
  timeout: {
    type: 'number',
    value: 'seconds',
    help: 'how long the bridge or the topic may be silent',
    min: 0.1,
    max: 3600,
    default: 5,
  },
} as const satisfies OptionSpecs;

export type RosComponent = ComponentContext<OptionValues<typeof rosOptions>, unknown, AudioOutput>;

/** A topic's or namespace's full name, without a final slash. The bridge would ignore a bad one in silence. */
export function rosName(text: string, flag: string): string {
  const name = `/${text.trim().replace(/^\/|\/$/g, '')}`;
  if (name.length <= 200 && /^\/[A-Za-z_]\w*(\/\w+)*$/.test(name)) return name;
  throw new InputError(
    `${flag} is ${describeValue(text)}. Give a ROS name of ASCII letters, digits, "_" and "/", as in /robot/sound.`,
  );
}
