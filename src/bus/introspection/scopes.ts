import { RESERVED_SCOPE, scopeComponent } from '../../event/scope.js';

/** Participants below this scope are not announced. */
export const INTROSPECTION_SCOPE = `${RESERVED_SCOPE}introspection/`;

/** Surveys go here; each participant has the scope of its id below it. */
export const PARTICIPANTS_SCOPE = `${INTROSPECTION_SCOPE}participants/`;

export const SURVEY = 'SURVEY';

/** Where a process offers its `echo` method. */
export function processScope(hostId: string, processId: string): string {
  return `${INTROSPECTION_SCOPE}hosts/${scopeComponent(hostId)}/${scopeComponent(processId)}/`;
}
