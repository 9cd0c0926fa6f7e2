import { codeOf } from '../../errors.js';

/** The server names a limit in words, which differ from the setting that raises it. */
const SETTINGS: readonly (readonly [RegExp, string])[] = [
  [/maximum (account active )?connections/i, 'max_connections'],
  [/maximum control line/i, 'max_control_line'],
  [/maximum payload/i, 'max_payload'],
  [/authentication timeout/i, 'authorization timeout'],
];

/** The client goes on writing to a connection that the server has closed, and passes on how that fails. */
const HANG_UPS = ['EPIPE', 'ECONNRESET', 'ERR_STREAM_WRITE_AFTER_END', 'ERR_STREAM_DESTROYED'];

export const isHangUp = (error: unknown): boolean => HANG_UPS.includes(codeOf(error) ?? '');

/** The server's complaint with its remedy, if it is about one of the server's limits. */
export function limitReason(complaint: string): string | undefined {
  const setting = SETTINGS.find(([words]) => words.test(complaint))?.[1];
  return setting && `${complaint} (raise the server's ${setting})`;
}

/** The one limit at which the server keeps the connection. */
export const isSubscriptionLimit = ({ message }: Error): boolean => /maximum subscriptions/i.test(message);
