// What ties the events of one sound together: the finder's evidence on its way, and the early name before its end.
import { InputError } from '../errors.js';
import type { EventKey } from '../event/event-id.js';
import type { Finding } from '../sound/find/finder.js';
import { unpack } from '../sound/model/container.js';

export function readFinding(bytes: Uint8Array | undefined): Finding | undefined {
  if (!bytes?.length) return undefined;
  const unpacked = unpack(Buffer.from(bytes));
  if ('content' in unpacked) return unpacked.content as Finding;
  throw new InputError("The finder's evidence cannot be read. Run all stages from the same release.");
}

export interface SoundHandlers<Heard> {
  onSound(sound: Heard): unknown;
  onOnset?(sound: Heard): Promise<EventKey | undefined> | undefined;
}

/** Hands the sounds of one stream over, each end with the event that was published for its beginning. */
export class Deliveries<Heard> {
  readonly #handlers: SoundHandlers<Heard & { early: readonly EventKey[] }>;
  readonly #announced = new Map<string | undefined, EventKey>();

  constructor(handlers: SoundHandlers<Heard & { early: readonly EventKey[] }>) {
    this.#handlers = handlers;
  }

  async deliver(heard: Heard, isEarly: boolean, finding: Finding | undefined): Promise<void> {
    const announcement = this.#announced.get(finding?.id);
    this.#announced.delete(finding?.id);
    const sound = { ...heard, early: announcement ? [announcement] : [] };
    if (!isEarly) return void (await this.#handlers.onSound(sound));
    const event = await this.#handlers.onOnset?.(sound);
    if (event) this.#announced.set(finding?.id, event);
  }
}
