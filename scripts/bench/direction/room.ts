// Simulated rooms: mirror images of the source for the first 60 ms, then a decaying diffuse tail.
import FFT from 'fft.js';
import type { Random } from '../../../src/sound/dsp/random.js';
import {
  type Direction,
  inner,
  minus,
  norm,
  type Point,
  plus,
  SPEED_OF_SOUND,
  scaled,
  towards,
  unit,
} from '../../../src/sound/locate/geometry.js';
import { sphereResponse } from './sphere.js';

export const RATE = 16_000;
const EARLY_SECONDS = 0.06;
const TAIL_RAYS = 1500;
const TAPS = 12;
/** Samples of delay that leave room for the filters. */
const LEAD = 48;

export interface Room {
  size: Point;
  /** Where the array stands. */
  centre: Point;
  /** Seconds in which the echo falls by 60 dB. */
  reverberation: number;
  /** As they really are: a little off their places, and unequally sensitive. */
  microphones: Point[];
  gains: number[];
  head: boolean;
}

export function randomRoom(microphones: readonly Point[], random: Random, head = false): Room {
  const size: Point = [random.between(5.5, 9), random.between(5, 7), random.between(2.6, 3.4)];
  return {
    size,
    centre: [
      size[0] / 2 + random.between(-0.6, 0.6),
      size[1] / 2 + random.between(-0.4, 0.4),
      random.between(0.7, 1.2),
    ],
    reverberation: random.between(0.25, 0.65),
    microphones: microphones.map((point) =>
      plus(point, scaled([random.normal(), random.normal(), random.normal()], 0.0007)),
    ),
    gains: microphones.map(() => 10 ** (random.normal() / 20)),
    head,
  };
}

/** Adds an impulse between samples, as a windowed sinc. */
function addImpulse(response: Float32Array, position: number, gain: number): void {
  for (let at = Math.ceil(position - TAPS); at < Math.min(response.length, position + TAPS); at++) {
    const x = Math.PI * (at - position);
    response[at] += gain * (x === 0 ? 1 : Math.sin(x) / x) * (0.5 + 0.5 * Math.cos(x / TAPS));
  }
}

interface Ray {
  from: Point;
  /** Metres beyond the direct path. */
  detour: number;
  gain: number;
}

function raysOf({ size, centre, reverberation }: Room, source: Point, random: Random): Ray[] {
  const volume = size[0] * size[1] * size[2];
  const surface = 2 * (size[0] * size[1] + size[0] * size[2] + size[1] * size[2]);
  const reflection = Math.exp((-0.0805 * volume) / (surface * reverberation));
  const direct = norm(minus(source, centre));
  const image = (axis: number, n: number): number =>
    n * size[axis] + (n % 2 === 0 ? source[axis] : size[axis] - source[axis]) - centre[axis];
  const rays: Ray[] = [];
  for (let x = -4; x <= 4; x++) {
    for (let y = -4; y <= 4; y++) {
      for (let z = -8; z <= 8; z++) {
        const offset: Point = [image(0, x), image(1, y), image(2, z)];
        const gain = (direct / norm(offset)) * reflection ** (Math.abs(x) + Math.abs(y) + Math.abs(z));
        if (norm(offset) - direct < EARLY_SECONDS * SPEED_OF_SOUND)
          rays.push({ from: unit(offset), detour: norm(offset) - direct, gain });
      }
    }
  }
  const span = 0.7 * reverberation;
  const level = direct * Math.sqrt((4 * Math.PI * SPEED_OF_SOUND * span) / (volume * TAIL_RAYS));
  for (let ray = 0; ray < TAIL_RAYS; ray++) {
    const seconds = EARLY_SECONDS + span * random.next();
    const from = unit([random.normal(), random.normal(), random.normal()]);
    rays.push({
      from,
      detour: seconds * SPEED_OF_SOUND,
      gain: random.normal() * level * 10 ** ((-3 * seconds) / reverberation),
    });
  }
  return rays;
}

/** The impulse response of each microphone on a head to a wave, with its arrival at the centre in the middle. */
function headFilters(microphones: readonly Point[]): (from: Point) => Float32Array[] {
  const size = 64;
  const fft = new FFT(size);
  const responses = Array.from({ length: size / 2 }, (_, bin) =>
    sphereResponse(microphones, Math.max(1, (bin * RATE) / size)),
  );
  const gains = new Float64Array(2 * microphones.length);
  return (from) => {
    const spectra = microphones.map(() => new Float64Array(2 * size));
    responses.forEach((response, bin) => {
      response(from, gains);
      for (const [index, spectrum] of spectra.entries())
        spectrum.set(
          [gains[2 * index], gains[2 * index + 1]].map((part) => (bin % 2 ? -part : part)),
          2 * bin,
        );
    });
    return spectra.map((spectrum) => {
      const output = new Float64Array(2 * size);
      fft.completeSpectrum(spectrum);
      fft.inverseTransform(output, spectrum);
      return Float32Array.from({ length: size }, (_, i) => output[2 * i]);
    });
  };
}

/** The impulse response of each microphone to a source `distance` metres away, or as far as the walls allow. */
export function responsesTo(
  room: Room,
  direction: Direction,
  distance: number,
  random: Random,
  echoOnly = false,
): Float32Array[] {
  const from = towards(direction);
  const reach = from.map(
    (part, axis) =>
      ((part > 0 ? room.size[axis] - room.centre[axis] : room.centre[axis]) - 0.3) / Math.abs(part),
  );
  const source = plus(room.centre, scaled(from, Math.min(distance, ...reach)));
  const responses = room.microphones.map(
    () => new Float32Array(Math.ceil((EARLY_SECONDS + 0.7 * room.reverberation) * RATE) + 2 * LEAD),
  );
  const filters = room.head ? headFilters(room.microphones) : undefined;
  for (const { from, detour, gain } of raysOf(room, source, random)) {
    if (echoOnly && detour < 1e-6) continue;
    const arrival = LEAD + (detour * RATE) / SPEED_OF_SOUND;
    const shadowed = filters?.(from);
    responses.forEach((response, index) => {
      const heard = gain * room.gains[index];
      if (shadowed)
        for (const [tap, value] of shadowed[index].entries())
          response[Math.round(arrival) - 32 + tap] += heard * value;
      else
        addImpulse(response, arrival - (inner(room.microphones[index], from) * RATE) / SPEED_OF_SOUND, heard);
    });
  }
  return responses;
}

/** The sound through each response, as long as it was. */
export function convolved(sound: Float32Array, responses: readonly Float32Array[]): Float32Array[] {
  const size = 2 ** Math.ceil(Math.log2(sound.length + responses[0].length));
  const fft = new FFT(size);
  const spectrumOf = (samples: Float32Array): Float64Array => {
    const [padded, spectrum] = [new Float64Array(size), new Float64Array(2 * size)];
    padded.set(samples);
    fft.realTransform(spectrum, padded);
    return spectrum;
  };
  const dry = spectrumOf(sound);
  const output = new Float64Array(2 * size);
  return responses.map((response) => {
    const wet = spectrumOf(response);
    for (let at = 0; at <= size; at += 2) {
      const real = wet[at] * dry[at] - wet[at + 1] * dry[at + 1];
      wet[at + 1] = wet[at] * dry[at + 1] + wet[at + 1] * dry[at];
      wet[at] = real;
    }
    fft.completeSpectrum(wet);
    fft.inverseTransform(output, wet);
    return sound.map((_, i) => output[2 * i]);
  });
}
