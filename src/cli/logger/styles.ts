import type { BusEvent } from '../../event/event.js';
import type { DecodedPayload } from '../../payload/text/format-value.js';
import { eventToJson } from '../../payload/text/json.js';
import { formatSize, quote } from '../../payload/text/literals.js';
import { describePayload, summarisePayload } from '../../payload/text/summary.js';
import { formatTime } from '../../payload/text/time.js';
import { escapeControls } from '../../printable.js';

export type RawEvent = BusEvent<Uint8Array>;

/** An event's lines, which may still hold control characters. */
type Style = (event: RawEvent, payload: DecodedPayload) => string[];

const MAX_PAYLOAD_LINE = 10_000;

function localTime(microseconds: number): string {
  const date = new Date(microseconds / 1000);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

function compact(
  { receiveTime, scope, method, wireSchema, retained }: RawEvent,
  payload: DecodedPayload,
): string[] {
  return [
    [localTime(receiveTime), scope, retained && 'retained', method, wireSchema, summarisePayload(payload)]
      .filter(Boolean)
      .join('  '),
  ];
}

function detailed(event: RawEvent, payload: DecodedPayload): string[] {
  const row = (label: string, value: string): string => `  ${label.padEnd(10)} ${value}`;
  return [
    event.scope,
    row('id', event.eventId),
    row('origin', `${event.senderId}:${event.sequenceNumber}`),
    ...(event.method ? [row('method', event.method)] : []),
    ...(event.retained ? [row('retained', 'yes')] : []),
    ...event.causes.map(({ senderId, sequenceNumber }) => row('cause', `${senderId}:${sequenceNumber}`)),
    row('created', formatTime(event.createTime)),
    row('sent', formatTime(event.sendTime)),
    row('received', formatTime(event.receiveTime)),
    row('delivered', formatTime(event.deliverTime)),
    ...Object.entries(event.userTimes).map(([name, time]) =>
      row('user time', `${name} = ${formatTime(time)}`),
    ),
    ...Object.entries(event.userInfos).map(([name, text]) => row('user info', `${name} = ${quote(text)}`)),
    row('payload', `${event.wireSchema}, ${formatSize(event.data.length)}`),
    ...describePayload(payload).map((line) => `    ${line}`),
    '',
  ];
}

const STYLES = {
  compact,
  detailed,
  payload: (_, payload) => [
    typeof payload.data === 'string' ? payload.data : summarisePayload(payload, MAX_PAYLOAD_LINE),
  ],
  json: (event, payload) => [
    JSON.stringify({ ...eventToJson(event, payload), retained: event.retained || undefined }),
  ],
} satisfies Record<string, Style>;

export type LineStyle = keyof typeof STYLES;

export const LINE_STYLES = Object.keys(STYLES) as LineStyle[];

/** Text that is safe for a terminal, with its final line end. */
export function formatEvent(style: LineStyle, event: RawEvent, payload: DecodedPayload): string {
  return `${STYLES[style](event, payload).map(escapeControls).join('\n')}\n`;
}
