import { wavHeader } from '../../../../src/audio/formats/wav/write.js';

/** A file with a frame for each millisecond. */
export const wav = (frames) =>
  Buffer.concat([
    wavHeader({ rate: 1000, channels: 1 }, { kind: 'signed', bytes: 2 }, 2 * frames),
    Buffer.alloc(2 * frames),
  ]);

export const WAV = wav(4000);
