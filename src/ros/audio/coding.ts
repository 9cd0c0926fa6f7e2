// How the bytes of an audio topic stand for samples.
import { parsePcmFormat, type RawFormat } from '../../audio/capture/raw-pcm.js';
import { checkFormat } from '../../audio/sound.js';
import { describeValue, InputError, messageOf } from '../../errors.js';
import { fieldsOf } from '../fields.js';

export type Coding = RawFormat | 'mp3';

export const PCM_HELP =
  'the rate, channels and samples of a ROS AudioData topic that has no AudioInfo, such as 48000,2,s16le';

/** What audio_capture sends as `wave` unless it is told otherwise. */
export const USUAL_PCM = '16000,1,s16le';

export const CODING_REMEDY =
  'Have the robot send PCM or MP3, as audio_capture does with format:=wave or mp3.';

/** Reads `RATE[,CHANNELS[,SAMPLES]]`. */
export function parsePcm(text: string): RawFormat {
  const [, rate, channels = '1', samples = 's16le'] =
    /^(\d+)(?:[\s,;]+(\d+)(?:[\s,;]+(\w+))?)?$/.exec(text.trim()) ?? [];
  if (!rate) {
    throw new InputError(
      `--pcm is ${describeValue(text)}. Give the rate in Hz, the channels and the samples, as in ${USUAL_PCM}.`,
    );
  }
  const format = { rate: Number(rate), channels: Number(channels), encoding: encodingOf(samples) };
  checkFormat(format, '--pcm');
  return format;
}

/** GStreamer's S24_32LE is ALSA's S24_LE. */
const encodingOf = (name: string) => parsePcmFormat(name.replace(/24_32/, '24_'));

/** What an AudioInfo message says about `topic`. Throws if that cannot be decoded. */
export function codingOf(info: unknown, topic: string): Coding {
  const { coding_format = '', sample_format, sample_rate, channels } = fieldsOf(info);
  const coding = String(coding_format).trim().toLowerCase();
  if (coding === 'mp3') return coding;
  if (!['wave', 'wav', 'pcm', 'raw', ''].includes(coding)) {
    throw new InputError(
      `${topic} is coded as ${describeValue(coding)}, which cannot be decoded. ${CODING_REMEDY}`,
    );
  }
  try {
    const format = { rate: Number(sample_rate), channels: Number(channels) };
    checkFormat(format, 'It');
    return { ...format, encoding: encodingOf(String(sample_format || 's16le')) };
  } catch (error) {
    throw new InputError(
      `The AudioInfo of ${topic} is unusable. ${messageOf(error)} --pcm, as in --pcm ${USUAL_PCM}, replaces it.`,
    );
  }
}
