// Brings the audio messages of ROS 1, ROS 2 and Foxglove into one form, whether from JSON, CBOR or a bag.
import { parsePcmFormat, type RawFormat } from '../../audio/capture/raw-pcm.js';
import { checkFormat } from '../../audio/sound.js';
import { describeValue, InputError } from '../../errors.js';
import { fieldsOf } from '../fields.js';
import { AUDIO_TYPES } from './topics.js';

export interface AudioMessage {
  readonly bytes: Uint8Array;
  /** Absent if the message does not say. */
  readonly format?: RawFormat;
  /** Seconds on the robot's clock: of the first sample, or of some time after the last if `stampedLate`. */
  readonly stamp?: number;
  readonly stampedLate?: boolean;
  /** Only ROS 1 counts its messages. */
  readonly sequence?: number;
  /** The coordinate frame of the microphones. */
  readonly frame?: string;
}

type ArrayKind = new (values: number[]) => ArrayBufferView;

/** By PortAudio's number for the format: the field of an AudioStamped that has the samples, and how. */
const PORTAUDIO = new Map<number, [field: string, Kind: ArrayKind, format: string]>([
  [1, ['float32_data', Float32Array, 'f32le']],
  [2, ['int32_data', Int32Array, 's32le']],
  [8, ['int16_data', Int16Array, 's16le']],
  [16, ['int8_data', Int8Array, 's8']],
  [32, ['uint8_data', Uint8Array, 'u8']],
]);

/** Numbers are elements of the array type `Kind`, and text is base64. */
function bytesOf(value: unknown, Kind: ArrayKind = Uint8Array) {
  if (typeof value === 'string') return Buffer.from(value, 'base64');
  const array = Array.isArray(value) ? new Kind(value) : value;
  return ArrayBuffer.isView(array)
    ? new Uint8Array(array.buffer, array.byteOffset, array.byteLength)
    : undefined;
}

/** A stamp that was left at 0 counts as none. */
function secondsOf(time: unknown): number | undefined {
  const { sec, secs, seconds, nanosec, nsecs, nsec, nanos } = fieldsOf(time);
  const value = Number(sec ?? secs ?? seconds) + Number(nanosec ?? nsecs ?? nsec ?? nanos ?? 0) / 1e9;
  return value > 0 && value < 2 ** 32 ? value : undefined;
}

function headerOf(header: unknown): Pick<AudioMessage, 'stamp' | 'sequence' | 'frame'> {
  const { stamp, seq, frame_id } = fieldsOf(header);
  return {
    stamp: secondsOf(stamp),
    sequence: typeof seq === 'number' ? seq : undefined,
    frame: typeof frame_id === 'string' && frame_id !== '' ? frame_id : undefined,
  };
}

function formatOf(
  rate: unknown,
  channels: unknown,
  bytes: Uint8Array,
  topic: string,
  samples = 's16le',
): RawFormat {
  const format = { rate: Number(rate), channels: Number(channels), encoding: parsePcmFormat(samples) };
  checkFormat(format, `A message on ${topic}`);
  if (bytes.length % (format.encoding.bytes * format.channels) === 0) return format;
  throw new InputError(
    `A message on ${topic} has ${bytes.length} bytes of audio, which do not divide into ${format.channels} ` +
      `channel(s) of ${8 * format.encoding.bytes} bits. Its publisher must send whole frames, and name every channel.`,
  );
}

/** The `audio` of an AudioStamped. Earlier versions call its samples `audio` too. */
function readPortAudio(
  { audio_data, audio, info }: Readonly<Record<string, unknown>>,
  topic: string,
): AudioMessage {
  const { format, rate, channels } = fieldsOf(info);
  const [field = '', Kind, samples] = PORTAUDIO.get(Number(format)) ?? [];
  const bytes = bytesOf(fieldsOf(audio_data ?? audio)[field], Kind);
  if (bytes) return { bytes, format: formatOf(rate, channels, bytes, topic, samples) };
  throw new InputError(
    `${topic} has the format ${describeValue(format)}, which cannot be decoded. Set its publisher's format to 8, for 16 bits.`,
  );
}

/** It goes by the fields, since a bridge without rosapi tells no types. Throws if they hold no audio. */
export function readAudioMessage(message: unknown, topic: string): AudioMessage {
  const fields = fieldsOf(message);
  if ('info' in fieldsOf(fields.audio))
    return { ...readPortAudio(fieldsOf(fields.audio), topic), ...headerOf(fields.header) };
  const isNaoqi = 'frequency' in fields;
  const bytes = bytesOf(fieldsOf(fields.audio).data ?? fields.data, isNaoqi ? Int16Array : Uint8Array);
  if (bytes && isNaoqi) {
    const channels = bytesOf(fields.channelMap ?? fields.channel_map)?.length ?? 0;
    const format = formatOf(fields.frequency, channels, bytes, topic);
    return { bytes, format, ...headerOf(fields.header), stampedLate: true };
  }
  if (bytes && 'number_of_channels' in fields) {
    if (fields.format !== 'pcm-s16') {
      throw new InputError(
        `${topic} has the format ${describeValue(fields.format)}, which cannot be decoded. Publish "pcm-s16".`,
      );
    }
    const format = formatOf(fields.sample_rate, fields.number_of_channels, bytes, topic);
    return { bytes, format, stamp: secondsOf(fields.timestamp) };
  }
  if (bytes && 'audio' in fields) return { bytes, ...headerOf(fields.header) };
  if (bytes && Object.keys(fields).length === 1) return { bytes };
  throw new InputError(
    `A message on ${topic} holds no audio in a known form. Use a topic of one of: ${AUDIO_TYPES.join(', ')}.`,
  );
}
