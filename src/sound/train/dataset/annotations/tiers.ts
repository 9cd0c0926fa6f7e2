// The files in which ELAN and Praat keep their own work, where the events of all tiers count; and subtitles.
import { InputError } from '../../../../errors.js';
import { parseSeconds } from './columns.js';
import type { Entry } from './entry.js';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

const unescapeXml = (text: string): string =>
  text.replace(/&(?:#(x[\da-f]{1,5}|\d{1,6})|(amp|lt|gt|quot|apos));/g, (_, code?: string, name = '') =>
    code ? String.fromCodePoint(Number(`0${code}`)) : ENTITIES[name],
  );

const attribute = (tag: string, name: string): string | undefined =>
  new RegExp(`\\s${name}=["']([^"']*)`).exec(tag)?.[1];

const cutShort = (source: string): InputError => new InputError(`${source} is cut short. Save it again.`);

export function parseEaf(text: string, source: string): Entry[] | undefined {
  if (!text.slice(0, 2000).includes('<ANNOTATION_DOCUMENT')) return undefined;
  if (!text.includes('</ANNOTATION_DOCUMENT>')) throw cutShort(source);
  const slots = new Map(
    [...text.matchAll(/<TIME_SLOT\s[^<>]*>/g)].map(([tag]) => [
      attribute(tag, 'TIME_SLOT_ID'),
      Number(attribute(tag, 'TIME_VALUE')) / 1000,
    ]),
  );
  const annotations = text.matchAll(/(<ALIGNABLE_ANNOTATION\s[^<>]*>)\s*(?:<ANNOTATION_VALUE>([^<]*))?/g);
  return [...annotations].flatMap(([, tag, value = '']) => {
    const [onset, offset] = [1, 2].map((end) => Number(slots.get(attribute(tag, `TIME_SLOT_REF${end}`))));
    // The parts into which an annotation is divided have no times of their own.
    return Number.isFinite(onset + offset)
      ? { event: { onset, offset, label: unescapeXml(value).trim() } }
      : [];
  });
}

/** The long and the short form are the same strings and numbers, with or without words between them. */
export function parseTextGrid(text: string, source: string): Entry[] | undefined {
  if (!/^\s*File type = "ooTextFile/.test(text.slice(0, 100))) return undefined;
  const values = text.matchAll(/"((?:[^"]|"")*)"|(?<=\s)(-?\d[\d.e+-]*)(?=\s|$)/g);
  const take = (count: number): string[] =>
    Array.from({ length: count }, () => {
      const { done, value } = values.next();
      if (done) throw cutShort(source);
      return value[2] ?? value[1].replaceAll('""', '"').trim();
    });
  const entries: Entry[] = [];
  for (let tiers = Number(take(5)[4]); tiers > 0; tiers--) {
    const [kind, , , , count] = take(5);
    for (let left = Number(count); left > 0; left--) {
      const [onset, offset = onset] = take(kind === 'IntervalTier' ? 2 : 1).map(Number);
      const [label] = take(1);
      if (!Number.isFinite(onset + offset)) throw cutShort(source);
      // Intervals without text fill the gaps between events.
      if (label !== '') entries.push({ event: { onset, offset, label } });
    }
  }
  return entries;
}

const CUE_TIMES = /^\s*([\d:.,]+)\s*-->\s*(\S*)/;

/** SubRip and WebVTT: a cue is a line of times, and the text below it up to an empty line. */
export function parseSubtitles(text: string): Entry[] | undefined {
  if (!/^\s*WEBVTT|^[ \t]*\d+:[\d:.,]+[ \t]*-->/m.test(text.slice(0, 1000))) return undefined;
  const lines = text.split('\n').map((line) => line.trim());
  // The number of the next cue, where the empty line before it is missing.
  const isNumber = (at: number): boolean => /^\d+$/.test(lines[at]) && CUE_TIMES.test(lines[at + 1] ?? '');
  return lines.flatMap((line, index) => {
    if (!line.includes('-->')) return [];
    const [, from, to] = CUE_TIMES.exec(line) ?? [];
    let end = index + 1;
    while (lines[end] && !lines[end].includes('-->') && !isNumber(end)) end++;
    const label = unescapeXml(
      lines
        .slice(index + 1, end)
        .join(' ')
        .replace(/<[^<>]*>/g, ''),
    ).trim();
    const [onset, offset] = [from, to].map((time) => parseSeconds(time) ?? Number.NaN);
    return { line: index + 1, event: { onset, offset, label } };
  });
}
