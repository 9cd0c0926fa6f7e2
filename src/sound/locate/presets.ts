import type { MicrophoneArray } from './array.js';
import { type Point, scaled, towards } from './geometry.js';

const millimetres = (...points: Point[]): Point[] => points.map((point) => scaled(point, 0.001));
const line = (...ys: number[]): Point[] => millimetres(...ys.map((y): Point => [0, y, 0]));
const CENTRE: Point = [0, 0, 0];

/** `count` microphones at `radius` millimetres, from the azimuth `first` on in steps of `step` degrees. */
function ring(radius: number, count: number, first: number, step: number): Point[] {
  return Array.from({ length: count }, (_, index) =>
    scaled(towards({ azimuth: first + index * step }), radius / 1000),
  );
}

/** The Nao's positions are from Aldebaran's documentation, the Kinect's from its drivers, the rest from ODAS. */
export const ARRAY_PRESETS: Readonly<Record<string, MicrophoneArray>> = {
  'nao-v4': {
    microphones: millimetres([-19.5, 60.6, 33.1], [-19.5, -60.6, 33.1], [48.9, 0, 76], [-46, 0, 81.4]),
    head: true,
  },
  pepper: {
    microphones: millimetres([-26.7, 34.3, 0], [-26.7, -34.3, 0], [31.3, 34.3, 0], [31.3, -34.3, 0]),
  },
  'respeaker-usb': { microphones: ring(32, 4, 180, 90), channels: [1, 2, 3, 4], channelCount: 6 },
  'respeaker-4mic': { microphones: ring(40.5, 4, 180, -90) },
  'respeaker-6mic': { microphones: ring(46.3, 6, 120, 60), channels: [0, 1, 2, 3, 4, 5], channelCount: 8 },
  'uma-8': {
    microphones: [CENTRE, ...ring(43, 6, 90, -60)],
    channels: [0, 1, 2, 3, 4, 5, 6],
    channelCount: 8,
  },
  'matrix-creator': { microphones: ring(52.5, 8, 292.5, -45) },
  'matrix-voice': { microphones: [CENTRE, ...ring(38.3, 7, 174.6, -360 / 7)] },
  'ps-eye': { microphones: line(-30, 10, -10, 30) },
  kinect: { microphones: line(-113, 36, 76, 113) },
};
