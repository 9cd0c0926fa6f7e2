import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative, sep } from 'node:path';
import { zipSync } from 'fflate';
import type { Bus } from '../bus/bus.js';
import type { RemoteServer } from '../bus/rpc/remote-server.js';
import { InputError } from '../errors.js';
import { writeSoundbank } from '../history/soundbank.js';
import { HistoryQuery, SoundChunk, StoredSounds } from '../payload/generated/messages.js';

/** Of clips. As WAV files they take up to half as much again, and must fit into one event. */
const MAX_BYTES = 32 * 2 ** 20;

async function* correctedSounds(history: RemoteServer): AsyncGenerator<StoredSounds> {
  let after: string | undefined;
  do {
    const query = HistoryQuery.create({ corrected: true, limit: 1000, after });
    const page = (await history.call('sounds', query, { resultType: StoredSounds })) as StoredSounds;
    yield page;
    after = page.next;
  } while (after);
}

async function zipOf(folder: string): Promise<Uint8Array> {
  const files: Record<string, Uint8Array> = {};
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath ?? entry.path, entry.name);
    if (entry.isFile())
      files[`corrected/${relative(folder, path).replaceAll(sep, '/')}`] = await readFile(path);
  }
  return zipSync(files, { level: 0 });
}

/** The corrected clips of the history that serves at `scope`, as a soundbank in a ZIP file. */
export async function zippedCorrections(bus: Bus, scope: string): Promise<Uint8Array> {
  const history = await bus.remote(scope);
  const folder = await mkdtemp(join(tmpdir(), 'rsb-soundbank-'));
  let bytes = 0;
  async function clip(eventId: string): Promise<Uint8Array> {
    const audio = SoundChunk.encode(
      (await history.call('clip', eventId, { resultType: SoundChunk })) as SoundChunk,
    );
    bytes += audio.length;
    if (bytes <= MAX_BYTES) return audio;
    throw new InputError('These are too many clips for a download. Use "rsb history --soundbank FOLDER".');
  }
  try {
    await writeSoundbank(folder, { pages: correctedSounds(history), clip });
    return await zipOf(folder);
  } finally {
    await Promise.all([history.close(), rm(folder, { recursive: true, force: true })]);
  }
}
