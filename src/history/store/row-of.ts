import type { BusEvent } from '../../event/event.js';
import { isWithin, normalScope } from '../../event/scope.js';
import { SCOPES } from '../../hearing/scopes.js';
import type { SoundEvent } from '../../payload/generated/messages.js';
import { fromWire, soundDirection } from '../../sound/locate/sound-direction.js';
import { isoTime, LAST_TIME, type SoundRow, storable } from '../sound-row.js';

/** A SoundEvent as it arrived, or as a recognizer has kept it. */
export type Named = Pick<BusEvent<SoundEvent>, 'scope' | 'data' | 'eventId' | 'createTime' | 'receiveTime'>;

/** The most that PostgreSQL's INTEGER holds. */
const MAX_COUNT = 2 ** 31 - 1;

/** Seven digits undo a float's rounding, so that a confidence of 0.9 is not less than 0.9. */
function numberOf(data: SoundEvent, field: 'confidence' | 'duration' | 'level'): number | null {
  return Object.hasOwn(data, field) && Number.isFinite(data[field])
    ? Number(data[field].toPrecision(7))
    : null;
}

/**
 * Whether it only announces a sound that will be published again when it has ended. On any scope, a
 * recognizer's early name has a source and no duration; an original peer's SoundEvent has neither.
 */
export const isEarlyName = ({ scope, data }: Named): boolean =>
  !Object.hasOwn(data, 'duration') && (isWithin(scope, SCOPES.onsets) || data.sourceId !== '');

export function rowOf(event: Named, robot: string): SoundRow {
  const { data, createTime, receiveTime } = event;
  const { azimuth = null, elevation = null, directionConfidence = null } = soundDirection(fromWire(data));
  const isTime = createTime > 0 && createTime / 1000 < LAST_TIME;
  return {
    time: isoTime((isTime ? createTime : receiveTime) / 1000),
    label: storable(data.name),
    confidence: numberOf(data, 'confidence'),
    duration: numberOf(data, 'duration'),
    source: storable(data.source ? (normalScope(data.source) ?? data.source) : event.scope),
    robot,
    eventId: event.eventId,
    azimuth,
    elevation,
    directionConfidence,
    level: numberOf(data, 'level'),
    count: Object.hasOwn(data, 'count') ? Math.min(data.count, MAX_COUNT) : null,
    model: data.model ? storable(data.model) : null,
  };
}
