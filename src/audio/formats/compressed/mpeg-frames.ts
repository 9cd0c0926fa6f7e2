import type { AudioFormat } from '../../sound.js';

export interface MpegFrame extends AudioFormat {
  bytes: number;
  /** Samples per channel. */
  samples: number;
}

const RATES = [44_100, 48_000, 32_000];
// In kbit/s, by the header's index less one.
const MPEG1_LAYER2 = [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
const MPEG1_LAYER3 = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2 = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/** The header of a layer II or III frame at `at`, if there is one. */
export function parseMpegFrame(bytes: Buffer, at: number): MpegFrame | undefined {
  if (at + 4 > bytes.length || bytes[at] !== 0xff || bytes[at + 1] < 0xe0) return undefined;
  const rateDivisor = [4, 0, 2, 1][(bytes[at + 1] >> 3) & 3];
  const layer = 4 - ((bytes[at + 1] >> 1) & 3);
  const mpeg1Bitrates = layer === 3 ? MPEG1_LAYER3 : MPEG1_LAYER2;
  const bitrate = (rateDivisor === 1 ? mpeg1Bitrates : MPEG2)[(bytes[at + 2] >> 4) - 1];
  const rate = RATES[(bytes[at + 2] >> 2) & 3] / rateDivisor;
  if ((layer !== 2 && layer !== 3) || !bitrate || !Number.isFinite(rate)) return undefined;
  const samples = layer === 3 && rateDivisor > 1 ? 576 : 1152;
  const padding = (bytes[at + 2] >> 1) & 1;
  const channels = bytes[at + 3] >> 6 === 3 ? 1 : 2;
  return { rate, channels, samples, bytes: Math.floor((125 * samples * bitrate) / rate) + padding };
}

/** MP3 has no signature, so a frame counts only if like ones follow it, or it fills `bytes` from the start. */
export function findMpegFrame(bytes: Buffer): (MpegFrame & { at: number }) | undefined {
  for (let at = bytes.indexOf(0xff); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
    const first = parseMpegFrame(bytes, at);
    let next = at;
    for (let run = 1, frame = first; first && frame?.rate === first.rate; run++) {
      next += frame.bytes;
      if (run === 4 || (at === 0 && next === bytes.length)) return { ...first, at };
      frame = parseMpegFrame(bytes, next);
    }
  }
  return undefined;
}
