import { recall, remember } from './storage.js';

/** For this tab only, so that a reload does not ask again. */
export const keepToken = (token: string): void => remember('sessionStorage', 'token', token);

/** The token in the address, which is removed from there, or else the one that this tab has kept. */
export function takeToken(): string {
  // Unlike in a form, a plus sign stands for itself: base64 is full of them.
  const text = `${location.search.slice(1)}&${location.hash.slice(1)}`.replaceAll('+', '%2B');
  const given = new URLSearchParams(text).get('token');
  if (given === null) return recall('sessionStorage', 'token');
  history.replaceState(null, '', location.pathname);
  keepToken(given);
  return given;
}
