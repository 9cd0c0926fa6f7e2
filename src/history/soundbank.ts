import { chunkToBlock } from '../audio/chunk.js';
import { toMono } from '../audio/sound.js';
import { InputError } from '../errors.js';
import { SoundChunk } from '../payload/generated/messages.js';
import { type LabelledSound, writeDataset } from '../sound/train/dataset/write.js';
import { FALSE_ALARM } from './false-alarm.js';

/** Corrected sounds, from a database or over the bus. */
export interface Corrections {
  pages: AsyncIterable<{
    sounds: readonly { time: string; label: string; eventId: string; clip: boolean }[];
  }>;
  /** The encoded SoundChunk, unless it has been deleted meanwhile. */
  clip(eventId: string): Promise<Uint8Array | undefined>;
  /** The labels that were asked for. False alarms are no class, so they are written only if they are named. */
  labels?: readonly string[];
}

/** Writes the clips as a soundbank, and gives their number. Throws if there is none. */
export async function writeSoundbank(folder: string, { pages, clip, labels }: Corrections): Promise<number> {
  async function* labelled(): AsyncGenerator<LabelledSound> {
    for await (const { sounds } of pages) {
      for (const { time, label, eventId, clip: isKept } of sounds) {
        const audio = isKept && (label !== FALSE_ALARM || labels?.includes(label)) && (await clip(eventId));
        if (!audio) continue;
        const sound = toMono(chunkToBlock(SoundChunk.decode(audio)));
        yield { sound, labels: { class: label }, tags: { time, event: eventId } };
      }
    }
  }
  const count = await writeDataset(folder, labelled(), { bits: 24 });
  if (count > 0) return count;
  throw new InputError(
    'No corrected sound with a clip matches. Run the history with --clips, and correct sounds in the console’s History view.',
  );
}
