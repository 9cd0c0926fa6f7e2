import { expect, test } from 'vitest';
import { SendWindow } from '../../src/transport/stream/send-window.js';

const MIB = 2 ** 20;

/** Sends one full window, which the peer confirms at once. */
function fill(window) {
  window.add(window.size);
  window.noteTooSmall();
  window.confirm(window.taken + window.backlog);
}

test('a window is large only after a long flood, and no longer once the peer holds an informer', () => {
  const window = new SendWindow();
  window.adapt();
  while (window.taken < 8 * MIB) fill(window);
  expect(window.size).toBeLessThan(2.5 * MIB);
  for (let round = 0; round < 100; round++) fill(window);
  expect(window.size).toBe(8 * MIB);
  window.noteHeld();
  expect(window.size).toBe(2 * MIB);
});
