// What the hearing has found, as standard ROS messages.
import type { BusEvent } from '../event/event.js';
import type { SoundEvent } from '../payload/generated/messages.js';
import { fromWire, soundDirection, type WireDirection } from '../sound/locate/sound-direction.js';

export const STRING = 'std_msgs/String';
const POSE = 'geometry_msgs/PoseStamped';

/** The types of the topics that are published, by their names below the prefix. */
export const RESULT_TOPICS = {
  sound: STRING,
  event: STRING,
  onset: STRING,
  sound_direction: POSE,
  direction: POSE,
  reply: STRING,
} as const;

export type ResultTopic = keyof typeof RESULT_TOPICS;

/** The further digits of a 32-bit float are noise. */
const rounded = (value: number): number => Number(value.toPrecision(6));

/** `robotTime` is the onset in microseconds. A field that the event leaves out is left out here too. */
export function eventJson({ data, createTime, eventId }: BusEvent<SoundEvent>, robotTime: number): string {
  const given = <Key extends keyof SoundEvent>(key: Key) =>
    Object.hasOwn(data, key) ? data[key] : undefined;
  const [confidence, novelty] = [given('confidence'), given('novelty')].map(
    (value) => value && rounded(value),
  );
  return JSON.stringify({
    name: data.name,
    confidence,
    duration: given('duration'),
    novelty,
    ...soundDirection(fromWire(data)),
    stamp: robotTime / 1e6,
    time: new Date(createTime / 1000),
    source: given('source'),
    sourceId: given('sourceId'),
    eventId,
    ranking: data.ranking.map(({ name, confidence }) => ({ name, confidence: rounded(confidence) })),
  });
}

/** A pose one metre towards the source, whose x axis points on at it. Our axes are those of ROS. */
export function poseStamped(
  { azimuth, elevation }: NonNullable<WireDirection['direction']>,
  { frame, robotTime, isRos2 }: { frame: string; robotTime: number; isRos2: boolean },
): object {
  const { cos, sin } = Math;
  const [seconds, nanoseconds] = [Math.floor(robotTime / 1e6), (robotTime % 1e6) * 1000];
  const stamp = isRos2 ? { sec: seconds, nanosec: nanoseconds } : { secs: seconds, nsecs: nanoseconds };
  // Halves of the yaw and of the pitch, which ROS counts downwards.
  const [yaw, pitch] = [azimuth / 2, -elevation / 2];
  return {
    header: { stamp, frame_id: frame },
    pose: {
      position: { x: cos(azimuth) * cos(elevation), y: sin(azimuth) * cos(elevation), z: sin(elevation) },
      orientation: {
        x: -sin(yaw) * sin(pitch),
        y: cos(yaw) * sin(pitch),
        z: sin(yaw) * cos(pitch),
        w: cos(yaw) * cos(pitch),
      },
    },
  };
}
