import { damagedFile, OtherFormatError } from '../container.js';
import { inWavOrder } from './decoded.js';
import type { PacketCodec } from './packets.js';

/** Opus counts time at this rate, whatever was encoded. */
const RATE = 48_000;
const [PLAIN, SURROUND, PROJECTED] = [0, 1, 3];

/** The first byte gives the mode, the length of a frame and their number (RFC 6716, section 3.1). */
function framesIn(packet: Buffer): number {
  const mode = packet[0] >> 3;
  const speech = [480, 960, 1920, 2880][mode & 3];
  const length = mode < 12 ? speech : mode < 16 ? 480 << (mode & 1) : 120 << (mode & 3);
  return length * [1, 2, 2, packet[1] & 63][packet[0] & 3];
}

export function opusCodec([head]: Buffer[], path: string): PacketCodec {
  const [channels, family] = [head[9], head[18]];
  const isWhole = family === PLAIN ? channels <= 2 : head.length >= 21 + channels;
  if (!isWhole) throw damagedFile(path, 'its Opus header is cut short');
  if (family === PROJECTED) throw new OtherFormatError(path, 'an Opus file of projected ambisonics');
  const table = [...head.subarray(21, 21 + channels)];
  const streams = family !== PLAIN && {
    streamCount: head[19],
    coupledStreamCount: head[20],
    channelMappingTable: family === SURROUND ? inWavOrder(table) : table,
  };
  const gain = 10 ** (head.readInt16LE(16) / 256 / 20);
  return {
    rate: RATE,
    channels,
    delay: head.readUInt16LE(10),
    framesIn: (packet) => [framesIn(packet), framesIn(packet)],
    async createDecoder() {
      const decoder = new (await import('opus-decoder')).OpusDecoder({ channels, ...streams });
      await decoder.ready;
      return {
        async decode(packets) {
          const decoded = decoder.decodeFrames(packets);
          if (decoded.errors.length > 0) throw new Error(decoded.errors[0].message);
          if (gain === 1) return decoded;
          const channelData = decoded.channelData.map((samples) => samples.map((sample) => gain * sample));
          return { ...decoded, channelData };
        },
        free: () => decoder.free(),
      };
    },
  };
}
