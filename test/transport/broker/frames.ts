import { makeFrame } from '../../support/frames.js';

/** An event on the scope of the recorded Spread session. */
export const frameOf = (payload, header = {}) => makeFrame({ scope: '/foo/bar/', ...header }, payload);
