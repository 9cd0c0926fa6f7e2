import { checkedObject } from '../../checks.js';
import { InputError } from '../../errors.js';
import type { PayloadType } from '../../payload/converters.js';
import { type Membership, Participant } from '../participant.js';
import { LocalMethod, type MethodHandler, type TypedMethod } from './local-method.js';
import type { MethodRequest } from './method-request.js';
import { methodScope } from './protocol.js';

/**
 * Functions by the names under which they are served. What one returns is the reply, and what it throws
 * reaches the caller as a `RemoteError`.
 */
export type Methods = Readonly<Record<string, MethodHandler | TypedMethod>>;

type MessageOf<Given> = Given extends { create(fields: never): infer Message } ? Message : unknown;

/** Gives each handler the message that its `argumentType` names. */
export type TypedMethods<Arguments> = {
  readonly [Name in keyof Arguments]:
    | MethodHandler
    | {
        argumentType?: Arguments[Name];
        resultType?: PayloadType;
        handler(argument: MessageOf<Arguments[Name]>, request: MethodRequest): unknown;
      };
};

function typedMethod(methods: Methods, name: string): TypedMethod {
  const method = methods[name];
  if (typeof method === 'function') return { handler: method.bind(methods) };
  if (typeof method?.handler === 'function') return method;
  throw new InputError(`The method "${name}" must be a function, or an object with a "handler" function.`);
}

/** Offers methods below a scope. On close, calls that are running are aborted, and get a moment to reply. */
export class LocalServer extends Participant {
  readonly #methods: LocalMethod[];

  /** @internal */
  constructor(membership: Membership, scope: string, methods: Methods) {
    super(membership, { kind: 'local-server', scope });
    this.#methods = Object.keys(checkedObject(methods, 'The methods')).map(
      (name) => new LocalMethod(membership, methodScope(scope, name), this.id, typedMethod(methods, name)),
    );
  }

  /** @internal */
  protected override async activate(): Promise<void> {
    await Promise.all(this.#methods.map((method) => method.start()));
  }

  /** @internal */
  protected override async leave(): Promise<void> {
    await Promise.all(this.#methods.map((method) => method.close()));
  }
}
