import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DirectReads } from '../../../src/transport/socket/direct-reads.js';
import { detached } from '../../../src/wire/frame.js';
import { FrameSplitter } from '../../../src/wire/frame-splitter.js';
import { bytesOf, frameBytes } from '../../support/frames.js';

test('a frame stays whole until it is released, whatever is read and released around it', () => {
  const sizes = fc.array(fc.constantFrom(1, 200, 9000, 40_000, 300_000), { minLength: 1, maxLength: 12 });
  const reads = fc.array(fc.constantFrom(3, 500, 20_000, 70_000, 1e6), { maxLength: 20 });
  const kept = fc.array(fc.boolean(), { minLength: 12, maxLength: 12 });
  const property = fc.property(sizes, reads, kept, (sizes, reads, kept) => {
    const stream = Buffer.concat(sizes.map((size, index) => frameBytes({}, Buffer.alloc(size, index))));
    const frames = [];
    const splitter = new FrameSplitter((frame) => {
      const isKept = kept[frames.length];
      frames.push(isKept ? frame : detached(frame));
      if (!isKept) frame.pooled?.release();
    });
    const socket = new DirectReads();
    socket.events = { data: (chunk) => splitter.push(chunk), gap: () => splitter.gap };
    // All that is offered is overwritten, so that a stale view shows.
    const room = () => socket.buffer().fill(0xee);
    for (let at = 0, buffer = room(); at < stream.length; buffer = room()) {
      const count = stream.copy(buffer, 0, at, Math.min(stream.length, at + (reads.pop() ?? 1e6)));
      socket.callback(count, buffer);
      at += count;
    }
    expect(Buffer.concat(frames.map(bytesOf)).equals(stream)).toBe(true);
  });
  fc.assert(property, { numRuns: 60 });
});
