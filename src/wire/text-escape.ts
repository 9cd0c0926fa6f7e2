// rsb-python leaves the bus for good when it receives a user info that is not ASCII. Such text is
// therefore sent percent-encoded, with a flag that lets rsb-node restore it.
import { decodeUtf8, encodeUtf8 } from '../bytes.js';

export function escapeText(text: string): string {
  // The round trip replaces lone surrogates, which encodeURIComponent refuses.
  return text.replace(/(?:%|\P{ASCII})+/gu, (run) => encodeURIComponent(decodeUtf8(encodeUtf8(run))));
}

export function unescapeText(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
