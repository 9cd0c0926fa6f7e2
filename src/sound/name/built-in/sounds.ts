// The sounds that need no teaching. Which of AudioSet's classes mean each one is model-labelled.
import { indices } from '../../dsp/statistics.js';
import type { BuiltInSound, Rivals } from './confidence.js';

/**
 * Classes go by their index in AudioSet. Each `least` keeps false names rare on recordings of other sounds; the
 * benchmarks say for which sounds recordings of their own were at hand too.
 */
export const BUILT_IN_SOUNDS: Readonly<Record<string, BuiltInSound>> = {
  // Smoke detector; Fire alarm
  'smoke-alarm': { classes: [399, 400], kin: [481, 395, 398, 310, 319, 501], least: 0.12, pause: 2.5 },
  // Alarm clock
  'alarm-clock': { classes: [395], kin: [481, 398, 406, 399, 400, 389, 390, 391], least: 0.05, pause: 2 },
  // Doorbell; Ding-dong
  doorbell: { classes: [355, 356], kin: [483, 205, 200, 354, 482, 178, 179, 180, 181, 182], least: 0.03 },
  // Telephone; Telephone bell ringing; Ringtone
  phone: { classes: [389, 390, 391], kin: [481, 395], least: 0.1, pause: 4.5 },
  // Beep
  beep: { classes: [481], kin: [395, 399, 400, 319, 501, 398, 368, 392, 393, 394], least: 0.2 },
  // Siren; Civil defense siren; Emergency vehicle; Police car (siren); Ambulance (siren); Fire engine
  siren: { classes: [396, 397, 322, 323, 324, 325], kin: [310], least: 0.2, pause: 2 },
  // Car alarm
  'car-alarm': { classes: [310], kin: [396, 308, 323], least: 0.1, pause: 2 },
  // Vehicle horn; Toot; Air horn
  'car-horn': { classes: [308, 309, 318], kin: [307, 316], least: 0.08 },
  // Knock
  knock: { classes: [359], kin: [354, 360, 460], least: 0.2 },
  // Door; Sliding door; Slam
  door: { classes: [354, 357, 358], kin: [359, 362, 363, 460, 461], least: 0.12 },
  // Shatter; Glass; Breaking
  'glass-break': { classes: [443, 441, 470], kin: [442, 469], least: 0.05 },
  // Explosion; Gunshot; Fireworks; Firecracker
  bang: { classes: [426, 427, 432, 433], kin: [428, 429, 430, 431, 434, 436, 466], least: 0.35 },
  // Walk
  footsteps: { classes: [53], kin: [51, 52, 88], least: 0.1 },
  // Bark; Yip; Bow-wow
  dog: { classes: [75, 76, 78], kin: [74, 77, 79, 80, 122], least: 0.1 },
  // Meow; Caterwaul
  cat: { classes: [83, 85], kin: [81, 82, 84], least: 0.17 },
  // Bird vocalization; Chirp
  bird: { classes: [112, 113], kin: [114, 115, 116, 117, 118], least: 0.15 },
  // Crowing
  rooster: { classes: [101], kin: [99, 100], least: 0.04 },
  // Crying; Baby cry
  'baby-cry': { classes: [22, 23], kin: [24, 25, 6], least: 0.04, pause: 2 },
  // Screaming
  scream: { classes: [14], kin: [8, 11, 13, 25], least: 0.06 },
  // Shout; Yell; Children shouting
  shout: { classes: [8, 11, 13], kin: [9, 10, 12, 14], least: 0.06 },
  // Speech
  speech: { classes: [0], least: 0.7, pause: 2 },
  // Singing; Choir; Male singing; Female singing; Child singing
  singing: { classes: [27, 28, 32, 33, 34], kin: [29, 30, 31, 37], least: 0.15, pause: 2 },
  // Laughter; Baby laughter; Giggle; Snicker; Belly laugh; Chuckle
  laughter: { classes: [16, 17, 18, 19, 20, 21], least: 0.03 },
  // Cough; Throat clearing
  cough: { classes: [47, 48], least: 0.17 },
  // Sneeze
  sneeze: { classes: [49], least: 0.08 },
  // Snoring
  snore: { classes: [43], kin: [41, 46], least: 0.25, pause: 4 },
  // Whistling; Whistle
  whistle: { classes: [40, 402], least: 0.15 },
  // Clapping; Applause
  clap: { classes: [63, 67], kin: [61, 62, 66, 467], least: 0.05 },
  // Music
  music: { classes: [137], least: 0.6, pause: 3 },
  // Water tap; Sink (filling or washing); Bathtub (filling or washing)
  'running-water': { classes: [370, 371, 372], kin: [292, 449, 450, 451, 452], least: 0.06 },
  // Drip
  drip: { classes: [448], kin: [290, 494], least: 0.08, pause: 3 },
  // Toilet flush
  'toilet-flush': { classes: [374], kin: [370, 371, 297], least: 0.1 },
  // Boiling
  boiling: { classes: [456], kin: [297], least: 0.06 },
  // Frying (food); Sizzle
  frying: { classes: [367, 490], kin: [455], least: 0.05 },
  // Dishes; Cutlery
  dishes: { classes: [364, 365], kin: [442, 441], least: 0.03 },
  // Blender
  blender: { classes: [369], kin: [424, 425], least: 0.02 },
  // Microwave oven
  microwave: { classes: [368], kin: [481], least: 0.06 },
  // Vacuum cleaner
  'vacuum-cleaner': { classes: [377], kin: [373], least: 0.03 },
  // Hair dryer
  'hair-dryer': { classes: [373], kin: [377], least: 0.05 },
  // Power tool; Drill; Chainsaw
  'power-tool': { classes: [424, 425, 347], kin: [418, 421, 423, 344], least: 0.06 },
  // Typing; Computer keyboard
  typing: { classes: [384, 386], kin: [385, 491], least: 0.3 },
  // Tick; Tick-tock
  'clock-tick': { classes: [407, 408], kin: [406], least: 0.25 },
  // Rain; Raindrop; Rain on surface
  rain: { classes: [289, 290, 291], kin: [286, 287], least: 0.3, pause: 3 },
  // Thunderstorm; Thunder
  thunder: { classes: [286, 287], kin: [289, 290, 291, 493], least: 0.35 },
  // Fire; Crackle
  fire: { classes: [298, 299], least: 0.1 },
};

/** For one of AudioSet's classes that is asked for by its own name. */
export const LEAST_OF_A_CLASS = 0.15;

export const RIVALS: Rivals = {
  weight: 0.5,
  amongListed: 0.5,
  // Talk, music and its genres, parents such as Animal and Vehicle, and kinds of room and noise.
  exempt: [
    [0, 5],
    [7],
    [61],
    [72, 73],
    [86],
    [98],
    [108],
    [111],
    [137, 138],
    [216, 282],
    [288],
    [300],
    [388],
    [404],
    [444],
    [500],
    [504],
    [506, 526],
  ].flatMap(([first, last = first]) => indices(last + 1).slice(first)),
};
