import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative, sep } from 'node:path';
import { zipSync } from 'fflate';
import type { Bus } from '../bus/bus.js';
import type { RemoteServer } from '../bus/rpc/remote-server.js';
import { InputError } from '../errors.js';
import { clipsOf, writeSoundbank } from '../history/clips.js';
import {
  HistoryQuery,
  type HistoryQueryFields,
  SoundChunk,
  StoredSounds,
} from '../payload/generated/messages.js';

/** Of clips. As WAV files they take up to half as much again, and must fit into one event. */
const MAX_BYTES = 32 * 2 ** 20;
const UNIX = 3;

async function* correctedSounds(
  history: RemoteServer,
  filter: HistoryQueryFields,
): AsyncGenerator<StoredSounds> {
  let after: string | undefined;
  do {
    const query = HistoryQuery.create({ ...filter, corrected: true, limit: 1000, after });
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
  // Debian's unzip takes the names in an archive from DOS for code page 437, even if they are marked as UTF-8.
  return zipSync(files, { level: 0, os: UNIX, attrs: 0o100644 << 16 });
}

/** A history's corrected clips, as a soundbank in a ZIP file. `request` is JSON with its `scope` and a `query`. */
export async function zippedCorrections(bus: Bus, request: string): Promise<Uint8Array> {
  const { scope, query } = JSON.parse(request) as { scope: string; query: HistoryQueryFields };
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
    await writeSoundbank(folder, clipsOf(correctedSounds(history, query), clip), query.label);
    return await zipOf(folder);
  } finally {
    await Promise.all([history.close(), rm(folder, { recursive: true, force: true })]);
  }
}
