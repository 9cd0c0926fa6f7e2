// Checks an array's geometry by claps from known sides.
import { InvalidArgumentError } from 'commander';
import type { ChannelChoice } from '../../audio/intake/channel-choice.js';
import type { AudioBlock } from '../../audio/sound.js';
import { messageOf } from '../../errors.js';
import { channelsOf, type MicrophoneArray } from '../../sound/locate/array.js';
import {
  apart,
  inner,
  minus,
  norm,
  type Point,
  plus,
  scaled,
  toDegrees,
  towards,
  wrapped,
} from '../../sound/locate/geometry.js';
import { type Layout, layoutOf } from '../../sound/locate/layout.js';
import { Locator, type SourceUpdate } from '../../sound/locate/locator.js';
import type { TrackedSource } from '../../sound/locate/tracker.js';
import { type Finding, hint, problem } from './finding.js';

export interface ClapTest {
  array: MicrophoneArray;
  /** The azimuths of the claps, in their order. */
  sides: readonly number[];
}

/** In degrees. */
export interface Clap {
  side: number;
  heard: number;
}

const SIDES: Record<string, number> = { front: 0, ahead: 0, left: 90, back: 180, behind: 180, right: -90 };
/** Degrees. People judge a side only roughly. */
const TOLERANCE = 25;
const MOST_SOURCES = 100;

/** A commander parser for a list such as `front,left` or `0,60`. */
export function parseSides(text: string): number[] {
  const words = text
    .toLowerCase()
    .trim()
    .split(/\s*,\s*|\s+/);
  const sides = words.map((word) =>
    Object.hasOwn(SIDES, word) ? SIDES[word] : word ? Number(word) : Number.NaN,
  );
  const differ = sides.every((side, index) =>
    sides.slice(0, index).every((other) => apart(side, other) >= 45),
  );
  if (sides.every(Number.isFinite) && differ) return sides.map(wrapped);
  throw new InvalidArgumentError(
    'Give front, left, back, right or degrees, at least 45° apart, as in front,left.',
  );
}

const mirrored = (point: Point, normal: Point): Point =>
  minus(point, scaled(normal, 2 * inner(point, normal)));

/** Where a line of microphones, which answers on one side, should hear a clap. */
function audibleAt(azimuth: number, { shape, side }: Layout): number {
  if (shape !== 'line' || !side || inner(towards({ azimuth }), side) >= 0) return azimuth;
  const [x, y] = mirrored(towards({ azimuth }), side);
  return toDegrees(Math.atan2(y, x));
}

/** The order that mirrors the array onto itself, about an axis as near to the azimuth `axis` as there is one. */
function mirroredOrder({ microphones, width }: Layout, axis: number): number[] | undefined {
  const centre = scaled(microphones.reduce(plus), 1 / microphones.length);
  const points = microphones.map((point) => minus(point, centre));
  return Array.from({ length: 180 }, (_, step) =>
    towards({ azimuth: axis + 90 + (step % 2 ? -step : step) / 2 }),
  )
    .map((normal) =>
      points.map((point) =>
        points.findIndex((other) => norm(minus(other, mirrored(point, normal))) < 0.03 * width),
      ),
    )
    .find((order) => !order.includes(-1) && order.some((to, from) => to !== from));
}

function diagnose(claps: readonly Clap[], array: MicrophoneArray, channels: readonly number[]): Finding[] {
  const layout = layoutOf(array);
  const turns = claps.map(({ side, heard }) => wrapped(audibleAt(side, layout) - heard));
  const axes = claps.map(({ side, heard }) => audibleAt(side, layout) + heard);
  const agree = (angles: readonly number[]): boolean =>
    angles.every((angle) => apart(angle, angles[0]) <= TOLERANCE);
  const another = `Check two sides in turn, with --clap ${layout.shape === 'line' ? 'front,45' : 'front,left'}`;
  if (agree([0, ...turns]))
    return agree(axes)
      ? [hint('one-side', `The geometry fits, but a mirrored one could too. ${another}.`)]
      : [];
  const [yaw, ...tilt] = [array.rotation ?? 0].flat();
  const turn = turns[0] + turns.reduce((sum, other) => sum + wrapped(other - turns[0]), 0) / turns.length;
  const rotation = [wrapped(5 * Math.round((yaw + turn) / 5)), ...tilt].join();
  const order = mirroredOrder(layout, axes[0] / 2)?.map((index) => channels[index]);
  const turned = `is mounted at another angle: give --rotation ${rotation}`;
  const flipped = `is mirrored: ${order ? `give --use-channels ${order.join()}` : 'change the sign of each y in its file'}, and check again`;
  if (agree(turns) && agree(axes))
    return [problem('geometry', `Either the array ${turned}. Or it ${flipped}. ${another}, to tell which.`)];
  if (agree(turns) || agree(axes))
    return [problem('geometry', `The array ${agree(turns) ? turned : flipped}.`)];
  return [
    problem(
      'geometry',
      'The claps fit no rotation or mirror image of the array. Check its positions and the order of its channels: tap each microphone, and see which channel peaks.',
    ),
  ];
}

/** Takes the blocks of one source. */
export class ClapCheck {
  /** Of the microphones, if the audio has them. */
  channels: readonly number[] | undefined;
  readonly #test: ClapTest;
  readonly #useChannels: ChannelChoice;
  readonly #locator: Locator;
  /** Each at its most confident. */
  readonly #sources = new Map<number, TrackedSource>();
  #refusal: string | undefined;

  constructor(test: ClapTest, useChannels: ChannelChoice) {
    this.#test = test;
    this.#useChannels = useChannels;
    this.#locator = new Locator({ ...test.array, mask: [] }, { useChannels, hold: 60 });
  }

  push(block: AudioBlock): void {
    try {
      this.channels = channelsOf(this.#test.array, block.channels, this.#useChannels);
      this.#note(this.#locator.push(block));
    } catch (error) {
      this.channels = undefined;
      this.#refusal = messageOf(error);
    }
  }

  finish(): { claps: Clap[]; findings: Finding[] } {
    const { array, sides } = this.#test;
    if (this.#refusal) return { claps: [], findings: [problem('array', this.#refusal)] };
    this.#note(this.#locator.flush());
    const clearest = [...this.#sources.values()]
      .sort((a, b) => b.confidence - a.confidence)
      .slice(0, sides.length);
    if (clearest.length < sides.length) {
      const remedy =
        'Clap a few times on each side, a metre away, and allow more --seconds. If that does not help, the positions or the order of the channels are wrong.';
      const message = `Claps were located on ${clearest.length} of ${sides.length} side(s). ${remedy}`;
      return { claps: [], findings: [problem('no-clap', message)] };
    }
    const claps = clearest
      .sort((a, b) => a.onset - b.onset)
      .map(({ azimuth }, index) => ({ side: sides[index], heard: Math.round(azimuth) }));
    return {
      claps,
      findings:
        claps.length > 0
          ? diagnose(claps, array, this.channels ?? [])
          : [hint('no-side', 'The array has its channels. Check its geometry with --clap.')],
    };
  }

  #note(updates: readonly SourceUpdate[]): void {
    for (const source of updates.flatMap(({ sources }) => sources)) {
      const best = this.#sources.get(source.id);
      if (best ? source.confidence > best.confidence : this.#sources.size < MOST_SOURCES)
        this.#sources.set(source.id, source);
    }
  }
}
