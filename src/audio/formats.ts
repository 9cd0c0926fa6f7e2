import { InputError } from '../errors.js';
import type { ByteReader } from './byte-reader.js';
import { type Container, type ContainerOpener, unsupportedFile } from './container.js';
import { checkFormat } from './sound.js';
import { openWav } from './wav/read.js';

const WAV_SIGNATURE = /^(RIFF|RIFX|RF64|BW64)....WAVE/s;

const OTHER_FORMATS: [RegExp, string][] = [
  [/^FORM....AIF/s, 'an AIFF file'],
  [/^....ftyp/s, 'an MP4 or M4A file'],
  [/^.Eß£/s, 'a WebM or Matroska file'],
  [/^caff/, 'a Core Audio file'],
  [/^\.snd/, 'a Sun AU file'],
  [/^riff/, 'a Wave64 file'],
  [/^RIFF/, 'not a WAV file, or cut short'],
];

/** Taggers put ID3v2 blocks, cover art included, in front of any format. */
async function skipTags(reader: ByteReader): Promise<void> {
  for (;;) {
    const head = await reader.peek(10);
    if (head.length < 10 || head.toString('latin1', 0, 3) !== 'ID3') return;
    const size = head.subarray(6).reduce((sum, byte) => 128 * sum + (byte & 127), 0);
    const hasFooter = (head[5] & 0x10) !== 0;
    await reader.skip(size + (hasFooter ? 20 : 10));
  }
}

async function openerFor(reader: ByteReader): Promise<ContainerOpener> {
  const signature = (await reader.peek(12)).toString('latin1');
  if (signature === '') throw new InputError(`${reader.path} is empty. Record or copy it again.`);
  if (WAV_SIGNATURE.test(signature)) return openWav;
  if (signature.startsWith('fLaC')) return (await import('./compressed/flac.js')).openFlac;
  if (signature.startsWith('OggS')) return (await import('./compressed/vorbis.js')).openVorbis;
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(signature));
  if (other) throw unsupportedFile(reader.path, other[1]);
  return (await import('./compressed/mp3.js')).openMp3;
}

/** Tells the format from the content, and loads a decoder only when a file needs it. */
export async function openContainer(reader: ByteReader, size: number): Promise<Container> {
  await skipTags(reader);
  const container = await (await openerFor(reader))(reader, size);
  checkFormat(container, reader.path);
  return container;
}

/** Whether the first 12 bytes of a file mark it as audio. An MP3 file without tags has no such mark. */
export function hasAudioSignature(head: Buffer): boolean {
  const signature = head.toString('latin1');
  return WAV_SIGNATURE.test(signature) || /^(fLaC|OggS|ID3\p{Cc})/u.test(signature);
}
