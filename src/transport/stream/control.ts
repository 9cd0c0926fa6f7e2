// What two rsb-node peers say to each other about their connection. Each message is an ordinary
// string event, and only `hello` is sent before the peer is known to be rsb-node.
import { decodeUtf8, encodeUtf8 } from '../../bytes.js';
import { now } from '../../event/clock.js';
import { RESERVED_SCOPE } from '../../event/scope.js';
import { randomUuid } from '../../event/uuid.js';
import { ProtocolError } from '../../wire/errors.js';
import { type Frame, NO_CAUSES, NO_ENTRIES, payloadOf } from '../../wire/frame.js';
import { encodeFrame } from '../../wire/frame-encoder.js';

export const CONTROL_SCOPE = `${RESERVED_SCOPE}link/`;

export type ControlVerb =
  /** Client: I understand these messages, and have this id on all my connections. */
  | 'hello'
  /** Server: so do I. */
  | 'welcome'
  /** Client: send me this scope. Answered by `listening`. */
  | 'listen'
  | 'listening'
  | 'unlisten'
  /** Client: from now on, send me only the scopes that I asked for. */
  | 'filter'
  /** Either side: I have taken this many bytes of your events. Also the heartbeat. */
  | 'taken'
  /** Either side: this is my name, and I understand the verbs from here to `slow`, and frames in parts. */
  | 'peer'
  /** Either side: say `taken` now. */
  | 'ask'
  /** Either side: I have sent all that waited for you, so do the same. Answered by `flushed`. */
  | 'flush'
  | 'flushed'
  /** Either side: of this informer, send only so many bytes more than I have allowed so far; and who is at fault. */
  | 'hold'
  | 'free'
  /** Either side: you take events so slowly that an informer on this scope has waited for over a second. */
  | 'slow'
  /** Client: I am `rsb server`, and want your port. A server in mode auto then leaves. */
  | 'claim'
  /** Server: I am about to leave, so keep further events; with `claimed`, leave the port free. Answered by `keeping`. */
  | 'leaving'
  | 'keeping'
  /** Server: you were too slow or silent, and get nothing more on this connection. */
  | 'dropped';

const senderId = randomUuid();
let sequenceNumber = 0;

export function controlFrame(verb: ControlVerb, argument: string): Frame {
  const time = now();
  const header = {
    scope: CONTROL_SCOPE,
    wireSchema: 'utf-8-string',
    method: undefined,
    senderId,
    sequenceNumber: sequenceNumber++ >>> 0,
    createTime: time,
    sendTime: time,
    causes: NO_CAUSES,
    userInfos: NO_ENTRIES,
    userTimes: NO_ENTRIES,
  };
  return encodeFrame(header, encodeUtf8(`${verb} ${argument}`));
}

/** A later release may add verbs, so receivers ignore those that they do not know. */
export function parseControl(frame: Frame): [verb: string, argument: string] {
  const text = decodeUtf8(payloadOf(frame));
  const [verb] = text.split(' ', 1);
  return [verb, text.slice(verb.length + 1)];
}

/** A peer's text, for a message. */
export const shortText = (text: string): string => text.slice(0, 400);

export function parseHold(argument: string): [senderId: string, credit: number, culprit: string | undefined] {
  const [, senderId, credit, culprit] = /^(\S{36}) (\d{1,15}) (.*)$/s.exec(argument) ?? [];
  if (!senderId) throw new ProtocolError('it sent a malformed hold');
  return [senderId, Number(credit), shortText(culprit) || undefined];
}
