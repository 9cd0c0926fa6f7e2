import { decodeUtf8, encodeUtf8 } from '../../bytes.js';
import { now } from '../../event/clock.js';
import { isWithin } from '../../event/scope.js';
import { uuidBytes } from '../../event/uuid.js';
import { Bye, Hello, type HostFields, type ProcessFields } from '../../payload/generated/messages.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import type { ParticipantInfo } from '../participant.js';
import type { Router } from '../router.js';
import { REPLY, REQUEST } from '../rpc/protocol.js';
import { causedBy, type Details, Sender } from '../sender.js';
import { INTROSPECTION_SCOPE, PARTICIPANTS_SCOPE, processScope, SURVEY } from './scopes.js';

/** The process and the host that a bus runs in. */
export interface Identity {
  readonly process: ProcessFields;
  readonly host: HostFields;
}

/** The observed side of introspection: says Hello and Bye, and answers surveys, pings and `echo`. */
export class Announcer {
  readonly #router: Router;
  readonly #identity: Identity;
  readonly #sender: Sender;
  readonly #echoScope: string;
  readonly #participants = new Map<string, ParticipantInfo>();

  constructor(router: Router, identity: Identity) {
    this.#router = router;
    this.#identity = identity;
    this.#sender = new Sender(router);
    this.#echoScope = `${processScope(identity.host.id, identity.process.id)}echo/`;
  }

  async start(): Promise<void> {
    await Promise.all([
      this.#router.subscribe({ scope: PARTICIPANTS_SCOPE, deliver: (frame) => this.#answerQuery(frame) }),
      this.#router.subscribe({ scope: this.#echoScope, deliver: (frame) => this.#echo(frame) }),
    ]);
  }

  /** Also for a participant that has changed. */
  add(participant: ParticipantInfo): void {
    if (isWithin(participant.scope, INTROSPECTION_SCOPE)) return;
    this.#participants.set(participant.id, participant);
    this.#hello(participant);
  }

  remove({ id }: ParticipantInfo): void {
    if (!this.#participants.delete(id)) return;
    this.#send(`${PARTICIPANTS_SCOPE}${id}/`, Bye.wireSchema, Bye.encode({ id: uuidBytes(id) }));
  }

  /** Announces everything again, for observers that may have missed it. */
  repeat(): void {
    for (const participant of this.#participants.values()) this.#hello(participant);
  }

  #hello({ kind, id, parent, scope, type, warning }: ParticipantInfo, details?: Details): void {
    const hello = Hello.encode({
      kind,
      id: uuidBytes(id),
      parent: parent === undefined ? undefined : uuidBytes(parent),
      scope,
      type,
      warning,
      transport: this.#router.transports.map(({ url }) => url),
      ...this.#identity,
    });
    this.#send(`${PARTICIPANTS_SCOPE}${id}/`, Hello.wireSchema, hello, details);
  }

  #answerQuery(query: Frame): void {
    const isPing = query.wireSchema === 'utf-8-string' && decodeUtf8(payloadOf(query)) === 'ping';
    if (!isPing && query.wireSchema !== 'void') return;
    const details = { causes: causedBy(query) };
    for (const participant of this.#askedFor(query)) {
      const scope = `${PARTICIPANTS_SCOPE}${participant.id}/`;
      if (isPing) this.#send(scope, 'utf-8-string', encodeUtf8('pong'), details);
      else this.#hello(participant, details);
    }
  }

  #askedFor({ scope, method }: Frame): ParticipantInfo[] {
    if (method === SURVEY && scope === PARTICIPANTS_SCOPE) return [...this.#participants.values()];
    const participant = this.#participants.get(scope.slice(PARTICIPANTS_SCOPE.length, -1).toLowerCase());
    return method === REQUEST && participant ? [participant] : [];
  }

  #echo(request: Frame): void {
    if (request.method !== REQUEST) return;
    const userTimes = {
      'request.send': BigInt(Math.max(request.sendTime, 0)),
      'request.receive': BigInt(now()),
    };
    const details = { causes: causedBy(request), method: REPLY, userTimes };
    this.#send(this.#echoScope, request.wireSchema, payloadOf(request), details);
  }

  #send(scope: string, wireSchema: string, payload: Uint8Array, details?: Details): void {
    try {
      this.#sender.post(scope, wireSchema, payload, details);
    } catch {
      // An answer that is too large, or a bus that is clogged, must not disturb the program observed.
    }
  }
}
