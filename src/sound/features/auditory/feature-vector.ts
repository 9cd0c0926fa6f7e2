// The stage `fv`: reduces all the frames of a sound to one vector.
import type { Sound } from '../../../audio/sound.js';
import { dot, largest, sum } from '../../dsp/statistics.js';
import { poolBoxes } from './boxes.js';
import { type AuditoryParameters, auditoryParameters } from './parameters.js';

/** Each frame is compared with those at these times from it. Everyday sounds rise faster than they fall. */
const CHANGE_TIMES_MS = [-20, -100, 40, 200];
/** A sound whose strongest band is weaker than this is measured against it, as silence. */
const SILENCE = 1e-9;

/**
 * By how much each kind of value commonly differs between everyday sounds: in dB, but as a share for
 * change and in root dB for flutter. Dividing by these gives every kind the same say in a distance.
 */
const SPREAD = { level: 8, deviation: 3, contrast: 1, change: 0.15, profile: 0.7, flutter: 0.15 };

/** A value for each frame. */
type Course = Float64Array;

/** Levels are in dB above a floor that lies `fv.range_db` below the sound's peak. */
interface Band {
  /** The mean of its boxes, in units of the floor. */
  activity: Course;
  level: Course;
  /** By range of lags. */
  boxLevels: Course[];
  /** By range of lags: the level of its mean, less that of the whole band. */
  profile: number[];
}

/** A mean over time in which each frame counts by its loudness, so that pauses do not count. */
type Average = (course: Course) => number;

function meanCourse(courses: Course[]): Course {
  return courses[0].map(
    (_, frame) => courses.reduce((total, course) => total + course[frame], 0) / courses.length,
  );
}

function averageBy(loudness: Course): Average {
  const total = sum(loudness) || 1;
  return (course) => dot(course, loudness) / total;
}

function measureBands(boxes: Course[][], range: number): { bands: Band[]; average: Average } {
  const activities = boxes.map(meanCourse);
  const average = averageBy(meanCourse(activities));
  const floor = Math.max(SILENCE, ...activities.map(largest)) * 10 ** (-range / 20);
  const decibels = (value: number): number => 20 * Math.log10(1 + value / floor);
  const bands = activities.map((activity, band) => ({
    activity: activity.map((value) => value / floor),
    level: activity.map(decibels),
    boxLevels: boxes[band].map((box) => box.map(decibels)),
    profile: boxes[band].map((box) => decibels(average(box)) - decibels(average(activity))),
  }));
  return { bands, average };
}

/** The band's mean and peak against the `overall` level, how much it varies, and how it stands out. */
function levels({ level }: Band, neighbours: Course, overall: number, average: Average): number[] {
  const mean = average(level);
  return [
    (mean - overall) / SPREAD.level,
    (largest(level) - overall) / SPREAD.level,
    Math.sqrt(average(level.map((value) => (value - mean) ** 2))) / SPREAD.deviation,
    average(level.map((value, frame) => Math.abs(value - neighbours[frame]))) / SPREAD.contrast,
  ];
}

/** The share of the activity that has just risen, and that is about to fall. Silence surrounds the sound. */
function changes({ activity }: Band, framePeriod: number, average: Average): number[] {
  const whole = 1 + average(activity);
  return CHANGE_TIMES_MS.map((time) => {
    const step = Math.sign(time) * Math.max(1, Math.round(Math.abs(time) / framePeriod));
    const excess = activity.map((value, frame) => Math.max(0, value - (activity[frame + step] ?? 0)));
    return average(excess) / whole / SPREAD.change;
  });
}

/** How far each box strays from the profile: a tone's image stands still, and a noise's does not. */
function flutter({ level, boxLevels, profile }: Band, average: Average): number[] {
  return boxLevels.map((boxLevel, lag) => {
    const strays = boxLevel.map((value, frame) => Math.abs(value - level[frame] - profile[lag]));
    return Math.sqrt(average(strays)) / SPREAD.flutter;
  });
}

/**
 * Describes a sound by `fv.band_count` × (8 + 2 × `fv.lag_count`) values: 576 at the defaults. Each
 * band gives its levels, changes, lag profile and flutter, so that four values in a row are always of one
 * band and kind, as product quantization wants. Silence gives zeros, and gain has no effect unless
 * `nap.do_log_compression` is set. Frames count by their loudness, so silence around a sound hardly matters.
 *
 * Bands go from the lowest up. Levels are the mean, peak, deviation and contrast with the neighbours. Changes are the
 * shares of activity that rose in the last 20 and 100 ms, and fall in the next 40 and 200 ms. The profile is each
 * range of lags against the band, and flutter is how far it strays from that from frame to frame.
 */
export function auditoryFeatureVector(sound: Sound, partial: Partial<AuditoryParameters> = {}): Float32Array {
  const parameters = auditoryParameters(partial);
  const { bands, average } = measureBands(poolBoxes(sound, parameters), parameters['fv.range_db']);
  const overall = average(meanCourse(bands.map(({ level }) => level)));
  return Float32Array.from(
    bands.flatMap((band, index) => {
      const neighbours = meanCourse([index - 1, index + 1].map((other) => (bands[other] ?? band).level));
      return [
        ...levels(band, neighbours, overall, average),
        ...changes(band, parameters['sai.frame_period_ms'], average),
        ...band.profile.map((value) => value / SPREAD.profile),
        ...flutter(band, average),
      ];
    }),
  );
}
