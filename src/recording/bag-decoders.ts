// Decoders for the audio messages of a bag. Each library is loaded only for a bag that needs it.
import { decodeUtf8 } from '../bytes.js';
import { plainType } from '../ros/audio/topics.js';
import type { StoredTopic } from './container.js';

export type Decoder = (bytes: Uint8Array) => unknown;

/** The types' fields, for a bag that has no usable definition. */
function usualDefinition(type: string, ros2: boolean): string {
  const time = ros2 ? 'builtin_interfaces/Time' : 'time';
  const header = 'std_msgs/Header header';
  const own: Record<string, string> = {
    AudioBuffer: `${header};uint16 frequency;uint8[] channel_map;int16[] data`,
    AudioData: 'uint8[] data',
    AudioDataStamped: `${header};audio_common_msgs/AudioData audio`,
    AudioInfo: 'uint8 channels;uint32 sample_rate;string sample_format;uint32 bitrate;string coding_format',
    RawAudio: `${time} timestamp;uint8[] data;string format;uint32 sample_rate;uint32 number_of_channels`,
  };
  const fields = own[plainType(type).split('/')[1]];
  if (!fields) throw new Error('their fields differ between versions, and the bag does not define them');
  return [
    fields,
    `MSG: std_msgs/Header;${ros2 ? '' : 'uint32 seq;'}${time} stamp;string frame_id`,
    `MSG: audio_common_msgs/AudioData;${own.AudioData}`,
  ]
    .join(`;${'='.repeat(80)};`)
    .replaceAll(';', '\n');
}

const isZstd = (bytes: Uint8Array): boolean =>
  [0x28, 0xb5, 0x2f, 0xfd].every((byte, at) => bytes[at] === byte);

/** The readers would take the rest of a message that is cut short from whatever follows it in the buffer. */
const alone = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes);

async function cdrDecoder({ type, schema, schemaEncoding }: StoredTopic): Promise<Decoder> {
  const { default: rosmsg } = await import('@foxglove/rosmsg');
  const { MessageReader } = await import('@foxglove/rosmsg2-serialization');
  const text = (schemaEncoding === 'ros2msg' && decodeUtf8(schema)) || usualDefinition(type, true);
  const reader = new MessageReader(rosmsg.parse(text, { ros2: true }));
  return (bytes) => {
    if (!isZstd(bytes)) return reader.readMessage(alone(bytes));
    throw new Error('each message is compressed. Rewrite the bag without that, using "ros2 bag convert"');
  };
}

/** This library makes code of a definition, so it is never given the one in the file. */
async function ros1Decoder({ type }: StoredTopic): Promise<Decoder> {
  const { default: rosmsg } = await import('@foxglove/rosmsg');
  const { MessageReader } = await import('@foxglove/rosmsg-serialization');
  const reader = new MessageReader(rosmsg.parse(usualDefinition(type, false)));
  return (bytes) => reader.readMessage(alone(bytes));
}

async function protobufDecoder({ type, schema }: StoredTopic): Promise<Decoder> {
  const { default: protobuf } = await import('protobufjs');
  await import('protobufjs/ext/descriptor.js');
  const message = protobuf.Root.fromDescriptor(schema).lookupType(type);
  return (bytes) => {
    const fields = message.toObject(message.decode(bytes), { longs: Number, defaults: true });
    return { sample_rate: fields.sampleRate, number_of_channels: fields.numberOfChannels, ...fields };
  };
}

/** For one of the audio types or AudioInfo. Throws if the encoding is unknown or the definition is malformed. */
export async function decoderOf(stored: StoredTopic): Promise<Decoder> {
  if (stored.encoding === 'cdr') return cdrDecoder(stored);
  if (stored.encoding === 'ros1') return ros1Decoder(stored);
  if (stored.encoding === 'protobuf') return protobufDecoder(stored);
  if (stored.encoding === 'json') return (bytes) => JSON.parse(decodeUtf8(bytes));
  throw new Error(`the encoding "${stored.encoding}" cannot be read. Record it as CDR, protobuf or JSON`);
}
