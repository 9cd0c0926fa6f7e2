// A message is a header of 48 bytes, the names of its groups and its data. The header holds the
// service bits, the sender's name, the number of groups, a hint and the length of the data.
import { createHash } from 'node:crypto';
import { InputError } from '../../errors.js';
import { superScopes } from '../../event/scope.js';
import { memoized } from '../../memoized.js';
import { ProtocolError } from '../../wire/errors.js';

/** A name with its final zero. */
export const NAME_SIZE = 32;
/** The daemon accepts 100, but misreads all names unless they fit into its first packet. */
export const MAX_GROUPS = 43;
export const HEADER_SIZE = 48;
/** Groups and data together; no daemon accepts more. */
const MAX_BODY_SIZE = 144_000;

const [SERVICE_AT, SENDER_AT, GROUP_COUNT_AT, HINT_AT, DATA_SIZE_AT] = [0, 4, 36, 40, 44];
/** Set in the service and the hint by a little-endian writer. It reads the same in both orders. */
const LITTLE_ENDIAN = 0x80000080;

export const Service = {
  fifo: 0x4,
  agreed: 0x10,
  /** Any of the six kinds of delivery. */
  regular: 0x3f,
  selfDiscard: 0x40,
  join: 0x1_0000,
  leave: 0x2_0000,
  disconnect: 0x4_0000,
  /** The daemon's access policy returns a message. Its former service then precedes the groups. */
  rejected: 0x40_0000,
} as const;

export interface Message {
  readonly service: number;
  readonly sender: string;
  readonly groups: readonly string[];
  readonly data: Uint8Array;
}

/** Names are ASCII and shorter than `NAME_SIZE`. The daemon takes either byte order. */
export function encodeMessage({ service, sender, groups, data }: Message, littleEndian = true): Buffer {
  const dataAt = HEADER_SIZE + groups.length * NAME_SIZE;
  const bytes = Buffer.allocUnsafe(dataAt + data.length).fill(0, 0, dataAt);
  const mark = littleEndian ? LITTLE_ENDIAN : 0;
  const write = (value: number, at: number): number =>
    littleEndian ? bytes.writeInt32LE(value | 0, at) : bytes.writeInt32BE(value | 0, at);
  write(service | mark, SERVICE_AT);
  write(groups.length, GROUP_COUNT_AT);
  write(mark, HINT_AT);
  write(data.length, DATA_SIZE_AT);
  bytes.write(sender, SENDER_AT, 'latin1');
  for (const [index, group] of groups.entries())
    bytes.write(group, HEADER_SIZE + index * NAME_SIZE, 'latin1');
  bytes.set(data, dataAt);
  return bytes;
}

function readName(bytes: Buffer, start: number): string {
  let end = start;
  while (end < start + NAME_SIZE && bytes[end] !== 0) end++;
  return bytes.toString('latin1', start, end);
}

/**
 * The message at `start` and its size, or only the size to wait for before trying again. The data is
 * a view of `bytes`. Throws a ProtocolError for a header that no daemon writes.
 */
export function parseMessage(bytes: Buffer, start: number): { size: number; message?: Message } {
  if (bytes.length - start < HEADER_SIZE) return { size: HEADER_SIZE };
  const littleEndian = (bytes[start] & 0x80) !== 0;
  const read = (at: number): number =>
    littleEndian ? bytes.readUInt32LE(start + at) : bytes.readUInt32BE(start + at);
  const service = read(SERVICE_AT) & ~LITTLE_ENDIAN;
  const [groupCount, dataSize] = [read(GROUP_COUNT_AT), read(DATA_SIZE_AT)];
  if (groupCount * NAME_SIZE + dataSize > MAX_BODY_SIZE) {
    throw new ProtocolError('the daemon announced a message larger than Spread allows');
  }
  const groupsAt = start + HEADER_SIZE + (service & Service.rejected ? 4 : 0);
  const dataAt = groupsAt + groupCount * NAME_SIZE;
  const size = dataAt + dataSize - start;
  if (bytes.length - start < size) return { size };
  const groups: string[] = [];
  for (let at = groupsAt; at < dataAt; at += NAME_SIZE) groups.push(readName(bytes, at));
  const data = bytes.subarray(dataAt, dataAt + dataSize);
  return { size, message: { service, sender: readName(bytes, start + SENDER_AT), groups, data } };
}

/** Finds the messages in a stream, however it is cut. It copies only when one spans chunks. */
export class MessageSplitter {
  #chunks: Buffer[] = [];
  #size = 0;
  #needed = HEADER_SIZE;

  /** The messages that the chunk completes. After a ProtocolError the stream is beyond repair. */
  push(chunk: Buffer): Message[] {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#size < this.#needed) return [];
    const bytes = this.#chunks.length === 1 ? chunk : Buffer.concat(this.#chunks);
    const messages: Message[] = [];
    for (let at = 0; ; ) {
      const { size, message } = parseMessage(bytes, at);
      if (!message) {
        this.#chunks = at < bytes.length ? [bytes.subarray(at)] : [];
        this.#size = bytes.length - at;
        this.#needed = size;
        return messages;
      }
      messages.push(message);
      at += size;
    }
  }
}

/** The group that listeners on a scope join. */
export function groupOf(scope: string): string {
  const digest = createHash('md5').update(scope).digest('hex');
  return digest.slice(0, NAME_SIZE - 1);
}

/** The groups that an event goes to, from that of `/` down. Throws if one message cannot name them all. */
export const groupsOf = memoized((scope): readonly string[] => {
  const scopes = superScopes(scope);
  if (scopes.length <= MAX_GROUPS) return scopes.map(groupOf);
  throw new InputError(
    `An event on ${scope} was not sent: Spread carries scopes of at most ${MAX_GROUPS - 1} names. Use fewer.`,
  );
}, 1024);
