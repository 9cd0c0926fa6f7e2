import { InputError } from '../../errors.js';
import { checkFormat } from '../sound.js';
import type { ByteReader } from './byte-reader.js';
import { type Container, type ContainerOpener, OtherFormatError } from './container.js';
import { openWav } from './wav/read.js';

const WAV_SIGNATURE = /^(RIFF|RIFX|RF64|BW64)....WAVE/s;

const OPENERS: [RegExp, () => Promise<ContainerOpener>][] = [
  [WAV_SIGNATURE, async () => openWav],
  [/^FORM....AIF[FC]/s, async () => (await import('./apple.js')).openAiff],
  [/^caff\0/, async () => (await import('./apple.js')).openCaf],
  [/^fLaC/, async () => (await import('./compressed/flac-file.js')).openFlac],
  [/^OggS/, async () => (await import('./compressed/ogg.js')).openOgg],
  [/^\p{Cc}Eß£/u, async () => (await import('./compressed/matroska.js')).openMatroska],
];

/** Named for the message, and because some hold MPEG frames that would pass for an MP3 file. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^....(ftyp|moov|mdat|wide)/s, 'an MP4 or M4A file'],
  [/^ÿ[ðñøù]/, 'an AAC file'],
  [/^#!AMR/, 'an AMR file'],
  [/^\.snd/, 'a Sun AU file'],
  [/^riff/, 'a Wave64 file'],
  [/^0&²u/, 'a Windows Media file'],
  [/^(RIFF....AVI |FLV\p{Cc}|\0\0\p{Cc}º|(.{4})?G.{187}(.{4})?G)/su, 'a video file'],
  [/^RIFF/, 'not a WAV file, or cut short'],
];

const SIGNATURE_BYTES = 12;
/** Enough for two packets of an MPEG transport stream. */
const OTHER_SIGNATURE_BYTES = 200;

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
  const signature = (await reader.peek(SIGNATURE_BYTES)).toString('latin1');
  if (signature === '') throw new InputError(`${reader.path} is empty. Record or copy it again.`);
  const known = OPENERS.find(([pattern]) => pattern.test(signature));
  if (known) return known[1]();
  const head = (await reader.peek(OTHER_SIGNATURE_BYTES)).toString('latin1');
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(head));
  if (other) throw new OtherFormatError(reader.path, other[1]);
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
  return (
    WAV_SIGNATURE.test(signature) || /^(fLaC|OggS|ID3\p{Cc}|FORM....AIF|caff\0|....ftypM4A)/su.test(signature)
  );
}
