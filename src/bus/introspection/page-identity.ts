import type { Identity } from './announcer.js';

/** A page knows neither its process nor its machine, so a random number stands for both. */
const pageId = String(crypto.getRandomValues(new Uint32Array(1))[0] >>> 1);

/** Describes this page. Its query and fragment are left out, because they may hold a token. */
export function pageIdentity(displayName: string | undefined): Identity {
  const { location, document, navigator } = globalThis as Partial<typeof globalThis>;
  return {
    process: {
      id: pageId,
      programName: location ? location.origin + location.pathname : 'page',
      commandlineArguments: [],
      startTime: Math.round(performance.timeOrigin * 1000),
      displayName: displayName ?? (document?.title || undefined),
    },
    host: {
      id: `browser-${pageId}`,
      hostname: 'browser',
      softwareType: 'browser',
      softwareVersion: navigator?.userAgent,
    },
  };
}
