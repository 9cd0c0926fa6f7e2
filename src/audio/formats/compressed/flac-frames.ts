// A FLAC frame does not state its size. It ends where its checksum comes out right and a header follows.

function crcTable(bits: number, polynomial: number): Uint16Array {
  return Uint16Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << (bits - 8);
    for (let bit = 0; bit < 8; bit++) crc = crc >> (bits - 1) ? (crc << 1) ^ polynomial : crc << 1;
    return crc;
  });
}

const CRC8 = crcTable(8, 0x107);
const CRC16 = crcTable(16, 0x18005);

function crc16(bytes: Buffer, start: number, end: number, initial: number): number {
  let crc = initial;
  for (let at = start; at < end; at++) crc = ((crc & 255) << 8) ^ CRC16[(crc >> 8) ^ bytes[at]];
  return crc;
}

const crc8 = (bytes: Buffer): number => bytes.reduce((crc, byte) => CRC8[crc ^ byte], 0);

/** The frame header at `at`, if a valid one is there (RFC 9639, section 9.1). */
function headerAt(bytes: Buffer, at: number): { end: number; blockSize: number } | undefined {
  if (bytes[at] !== 0xff || (bytes[at + 1] & 0xfe) !== 0xf8) return undefined;
  const [sizeCode, rateCode] = [bytes[at + 2] >> 4, bytes[at + 2] & 15];
  if (sizeCode === 0 || rateCode === 15 || bytes[at + 3] >> 4 > 10 || bytes[at + 3] & 1) return undefined;
  const sizeAt = at + 4 + Math.max(1, Math.clz32(~(bytes[at + 4] << 24)));
  const sizeBytes = sizeCode === 6 || sizeCode === 7 ? sizeCode - 5 : 0;
  const end = sizeAt + sizeBytes + ([1, 2, 2][rateCode - 12] ?? 0) + 1;
  if (end > bytes.length || crc8(bytes.subarray(at, end)) !== 0) return undefined;
  if (sizeBytes > 0) return { end, blockSize: bytes.readUIntBE(sizeAt, sizeBytes) + 1 };
  return { end, blockSize: sizeCode === 1 ? 192 : sizeCode < 6 ? 144 << sizeCode : 1 << sizeCode };
}

/** The samples per channel of a frame, or 0 if it does not begin with a header. */
export const blockSizeOf = (frame: Buffer): number => headerAt(frame, 0)?.blockSize ?? 0;

/** The number of a frame's first sample. A stream whose blocks all have `usualSize` counts blocks instead. */
export function firstSampleOf(frame: Buffer, usualSize: number): number {
  const length = Math.clz32(~(frame[4] << 24));
  const more = frame.subarray(5, 4 + length);
  const number = more.reduce((sum, byte) => 64 * sum + (byte & 63), frame[4] & (0x7f >> length));
  return frame[1] & 1 ? number : number * usualSize;
}

/**
 * A frame may leave its rate or depth to the file's header, which the decoder is never given. Such a
 * frame is copied with the depth filled in, and any rate, since decoding does not depend on that.
 */
export function selfContained(frame: Buffer, depthCode: number): Buffer {
  const [lacksRate, lacksDepth] = [(frame[2] & 15) === 0, (frame[3] & 14) === 0];
  const header = (lacksRate || lacksDepth) && headerAt(frame, 0);
  if (!header) return frame;
  const copy = Buffer.from(frame);
  if (lacksRate) copy[2] |= 1;
  if (lacksDepth) copy[3] |= depthCode << 1;
  copy[header.end - 1] = crc8(copy.subarray(0, header.end - 1));
  copy.writeUInt16BE(crc16(copy, 0, copy.length - 2, 0), copy.length - 2);
  return copy;
}

/** Where the next header from `from` on begins, or −1. */
export function findHeader(bytes: Buffer, from: number): number {
  let at = bytes.indexOf(0xff, from);
  while (at >= 0 && !headerAt(bytes, at)) at = bytes.indexOf(0xff, at + 1);
  return at;
}

/** The end of the frame at `start`, if it is sound and another follows it. */
export function frameEnd(bytes: Buffer, start: number): number | undefined {
  for (let from = start, crc = 0; ; ) {
    const next = findHeader(bytes, from + 1);
    if (next < 0) return undefined;
    crc = crc16(bytes, from, next, crc);
    if (crc === 0) return next;
    from = next;
  }
}

/** Every place at which the frame that begins `bytes` could end, going by its checksum alone. */
export function possibleEnds(bytes: Buffer): number[] {
  const ends: number[] = [];
  for (let at = 0, crc = 0; at < bytes.length; at++) {
    crc = crc16(bytes, at, at + 1, crc);
    if (crc === 0) ends.push(at + 1);
  }
  return ends;
}
