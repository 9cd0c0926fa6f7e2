import { InputError } from '../../errors.js';
import { decodeText, readBytes } from '../../files/text.js';
import { DEFAULT_MAX_FRAME_SIZE } from '../../wire/frame.js';
import type { ExternalPayload } from '../text/parse-payload.js';

/** Common Lisp's names, which the original tools take, differ from the web's by a hyphen or two. */
const ALIASES: Record<string, string> = {
  'latin-1': 'latin1',
  'latin-9': 'l9',
  'utf-16-le': 'utf-16le',
  'utf-16-be': 'utf-16be',
};

const nameOf = ({ path }: ExternalPayload): string => path ?? 'Standard input';

export const readContent = ({ path }: ExternalPayload): Promise<Buffer> =>
  readBytes(path ?? '/dev/stdin', DEFAULT_MAX_FRAME_SIZE);

function decoderFor(encoding: string): (bytes: Buffer) => string {
  const label = Object.hasOwn(ALIASES, encoding) ? ALIASES[encoding] : encoding;
  // To TextDecoder, all of these mean Windows-1252.
  if (label === 'latin1' || label === 'iso-8859-1') return (bytes) => bytes.toString('latin1');
  try {
    const decoder = new TextDecoder(label, { fatal: true });
    // Streaming avoids a shortcut by which some Node releases read Windows-1252 as Latin-1.
    return (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new InputError(
      `There is no encoding "${encoding}". Use binary, or one such as utf-8, latin-1 or utf-16le.`,
    );
  }
}

/**
 * Without a named encoding, a string must be UTF-8 or carry a byte-order mark: it is sent as it is,
 * so a guess would go unnoticed. Line ends stay as they are.
 */
export async function readText(payload: ExternalPayload): Promise<string> {
  const named = payload.encoding === undefined ? undefined : decoderFor(payload.encoding);
  const bytes = await readContent(payload);
  if (!named && payload.wireSchema.startsWith('.')) return decodeText(bytes, nameOf(payload));
  const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const encoding = payload.encoding ?? marked ?? 'utf-8';
  try {
    return decoderFor(marked && encoding === 'utf-16' ? marked : encoding)(bytes);
  } catch {
    throw new InputError(
      `${nameOf(payload)} is not ${encoding} text. Append its encoding, as in :latin-1, or :binary for bytes.`,
    );
  }
}
