import { HEADER_SIZE, type Message, parseMessage } from './message.js';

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
