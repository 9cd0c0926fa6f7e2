import type { BusEvent } from '../../event/event.js';
import { normalScope } from '../../event/scope.js';
import { numberOf } from '../../hearing/sound-reports.js';
import type { SoundEvent } from '../../payload/generated/messages.js';
import { fromWire, soundDirection } from '../../sound/locate/sound-direction.js';
import { isoTime, LAST_TIME, type SoundRow, storable } from '../sound-row.js';

/** A SoundEvent as it arrived, or as a recognizer has kept it. */
export type Named = Pick<BusEvent<SoundEvent>, 'scope' | 'data' | 'eventId' | 'createTime' | 'receiveTime'>;

/** The most that PostgreSQL's INTEGER holds. */
const MAX_COUNT = 2 ** 31 - 1;

export function rowOf(event: Named, robot: string): SoundRow {
  const { data, createTime, receiveTime } = event;
  const { azimuth = null, elevation = null, directionConfidence = null } = soundDirection(fromWire(data));
  const isTime = createTime > 0 && createTime / 1000 < LAST_TIME;
  return {
    time: isoTime((isTime ? createTime : receiveTime) / 1000),
    label: storable(data.name),
    confidence: numberOf(data, 'confidence') ?? null,
    duration: numberOf(data, 'duration') ?? null,
    source: storable(data.source ? (normalScope(data.source) ?? data.source) : event.scope),
    robot,
    eventId: event.eventId,
    azimuth,
    elevation,
    directionConfidence,
    level: numberOf(data, 'level') ?? null,
    count: Object.hasOwn(data, 'count') ? Math.min(data.count, MAX_COUNT) : null,
    model: data.model ? storable(data.model) : null,
  };
}
