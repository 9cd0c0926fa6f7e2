import type { OptionSpecs } from '../component/options.js';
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
