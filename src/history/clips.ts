// Stored sounds with their audio, to train, teach and compare models on.
import { chunkToBlock } from '../audio/chunk.js';
import { type Sound, toMono } from '../audio/sound.js';
import { InputError } from '../errors.js';
import { SoundChunk } from '../payload/generated/messages.js';
import { FALSE_ALARM_LABEL } from '../sound/labels.js';
import { type LabelledSound, writeDataset } from '../sound/train/dataset/write.js';
import type { Filter } from './ask/filter.js';
import { findClip, pagesOf } from './ask/sounds.js';
import type { Database } from './sql/database.js';

interface Listed {
  time: string;
  eventId: string;
  /** A person's label if there is a `heardAs`, and otherwise the recognizer's. */
  label: string;
  heardAs: string | null;
  clip: boolean;
}

export interface StoredClip extends Omit<Listed, 'clip'> {
  sound: Sound;
}

/** Those of the sounds that have a clip. `clip` gives the encoded SoundChunk, unless it was deleted meanwhile. */
export async function* clipsOf(
  pages: AsyncIterable<{ sounds: readonly Listed[] }>,
  clip: (eventId: string) => Promise<Uint8Array | undefined>,
): AsyncGenerator<StoredClip> {
  for await (const { sounds } of pages) {
    for (const { time, eventId, label, heardAs, clip: isKept } of sounds) {
      const audio = isKept && (await clip(eventId));
      if (!audio) continue;
      const sound = toMono(chunkToBlock(SoundChunk.decode(audio)));
      yield { time, eventId, label, heardAs: heardAs || null, sound };
    }
  }
}

/** The clips among the latest `limit` sounds that pass the filter, newest first and one at a time. */
export const clipsIn = (
  database: Database,
  filter: Filter = {},
  limit?: number,
): AsyncGenerator<StoredClip> =>
  clipsOf(pagesOf(database, filter, limit), (eventId) => findClip(database, eventId));

/** Gives their number, and throws if there is none. False alarms are no class, so they must be among `asked`. */
export async function writeSoundbank(
  folder: string,
  clips: AsyncIterable<StoredClip>,
  asked?: readonly string[] | null,
): Promise<number> {
  async function* labelled(): AsyncGenerator<LabelledSound> {
    for await (const { sound, label, time, eventId } of clips) {
      if (label !== FALSE_ALARM_LABEL || asked?.includes(label))
        yield { sound, labels: { class: label }, tags: { time, event: eventId } };
    }
  }
  const count = await writeDataset(folder, labelled(), { bits: 24 });
  if (count > 0) return count;
  throw new InputError(
    'No corrected sound with a clip matches. Run the history with --clips, correct sounds in the console’s History view, and check the filters.',
  );
}
