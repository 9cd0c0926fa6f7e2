import { codeOf, messageOf } from '../../errors.js';

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there',
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name cannot be resolved',
  EHOSTUNREACH: 'the host is unreachable',
  ENETUNREACH: 'the network is unreachable',
  EADDRINUSE: 'the port is taken',
  EADDRNOTAVAIL: 'that is not an address of this machine',
  EACCES: 'permission is denied',
};

/** Why connecting or listening failed, in words. */
export function networkReason(error: unknown): string {
  return REASONS[codeOf(error) ?? ''] ?? messageOf(error);
}
