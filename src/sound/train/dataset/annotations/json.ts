// Annotations as JSON: one event a line, a list of events, Label Studio's exports, and JAMS.
import { InputError } from '../../../../errors.js';
import { DELIMITERS, parseTable, rowError } from '../../../../files/table.js';
import type { Annotation, Entry } from './entry.js';

type Fields = Record<string, unknown>;

const EXAMPLE = '{"onset":1.5,"offset":2,"label":"knock"}';

const fieldsOf = (value: unknown): Fields => (typeof value === 'object' ? { ...value } : {});
const listOf = (value: unknown): Fields[] => (Array.isArray(value) ? value.map(fieldsOf) : []);
const secondsOf = (value: unknown): number =>
  typeof value === 'number' || (typeof value === 'string' && value.trim() !== '')
    ? Number(value)
    : Number.NaN;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** An event for each label of a region, and none if the fields are not those of a region. Faulty times are NaN. */
function eventsOf(fields: Fields): Annotation[] {
  const key = ['onset', 'start', 'start_time', 'time'].find((name) => name in fields);
  const name = fields.label ?? fields.labels ?? fields.event_label ?? fields.class;
  const labels = [name ?? fieldsOf(fields.value).label ?? fields.value ?? []].flat();
  if (!key || labels.some((label) => typeof label === 'object')) return [];
  const onset = secondsOf(fields[key]);
  const offset = secondsOf(
    fields.offset ?? fields.end ?? fields.end_time ?? onset + secondsOf(fields.duration ?? 0),
  );
  return (labels.length > 0 ? labels : ['']).map((label) => ({ onset, offset, label: String(label).trim() }));
}

/** Label Studio repeats a region, without labels, for each note or choice that is attached to it. */
function regionsOf(results: Fields[]): Annotation[] {
  const labelled = new Set(results.filter(({ value }) => fieldsOf(value).labels).map(({ id }) => id));
  return results
    .filter(({ id, value }) => fieldsOf(value).labels || !labelled.has(id))
    .flatMap(({ value }) => eventsOf(fieldsOf(value)));
}

const severalVersions = (source: string): InputError =>
  new InputError(`${source} holds several annotations of one recording, which would count twice. Keep one.`);

/** The events of one recording, or nothing if the fields do not describe one. */
function eventsOfTask(task: Fields, source: string): Annotation[] | undefined {
  const versions = listOf(task.annotations ?? [task]).filter(({ result, data }) =>
    Array.isArray(result ?? data),
  );
  if (versions.length > 0) {
    const done = versions.filter((version) => !version.was_cancelled);
    const chosen = done.some((version) => version.ground_truth) ? done.filter((v) => v.ground_truth) : done;
    if (chosen.length > 1) throw severalVersions(source);
    return chosen.flatMap(({ result, data }) =>
      result ? regionsOf(listOf(result)) : listOf(data).flatMap(eventsOf),
    );
  }
  const lists = Object.values(task).filter(Array.isArray);
  const events = lists.flatMap((list) => listOf(list).flatMap(eventsOf));
  if (events.length > 0) return events;
  const isEmptyTask = 'id' in task && recordingOf(task) !== undefined;
  return isEmptyTask || (lists.length > 0 && lists.every((list) => list.length === 0)) ? [] : undefined;
}

function recordingOf(task: Fields): string | undefined {
  const { audio, url } = { ...task, ...fieldsOf(task.data) };
  return [audio, url].find((name) => typeof name === 'string');
}

function entriesOf(items: { fields: Fields; line?: number }[], source: string): Entry[] {
  const tasks = new Set<string>();
  return items.flatMap(({ fields, line }, index): Entry[] => {
    const own = eventsOf(fields);
    if (own.length > 0) return own.map((event) => ({ line, event }));
    const events = eventsOfTask(fields, source);
    if (!events && line) throw rowError(source, { line }, `expected one event a line, as in ${EXAMPLE}.`);
    if (!events)
      throw new InputError(`${source}: item ${index + 1} is not an event. Write them as in ${EXAMPLE}.`);
    const recording = recordingOf(fields) ?? `item ${index + 1}`;
    if (tasks.has(recording)) throw severalVersions(source);
    tasks.add(recording);
    return [{ line, recording }, ...events.map((event) => ({ line, recording, event }))];
  });
}

export function parseAnnotationJson(text: string, source: string): Entry[] | undefined {
  if (!/^\s*(\[\s*\]\s*$|(\[\s*)?\{)/.test(text.slice(0, 1000))) return undefined;
  const isOneLine = /^\s*\{.*\s*$/.test(text);
  const whole = isOneLine ? undefined : parseJson(text);
  if (whole !== undefined)
    return entriesOf(
      listOf([whole].flat()).map((fields) => ({ fields })),
      source,
    );
  if (/^\s*(\[|\{\s*\n)/.test(text)) throw new InputError(`${source} is not valid JSON. Export it again.`);
  const lines = text.split('\n').map((json, index) => ({ json, line: index + 1 }));
  const items = lines.filter(({ json }) => json.trim() !== '');
  return entriesOf(
    items.map(({ json, line }) => ({ fields: fieldsOf(parseJson(json)), line })),
    source,
  );
}

/** Label Studio's CSV has a row for each recording, with its regions as JSON in a cell. */
export function parseJsonInTable(text: string, source: string): Entry[] | undefined {
  if (!/[,;\t]"\[\s*\{\s*""(start|end)""/.test(text)) return undefined;
  const [header, ...rows] = parseTable(text, source, DELIMITERS, (cells) => cells.length).rows;
  const items = rows.map(({ line, cells }) => {
    const values = cells.map((cell) => (cell.startsWith('[') ? parseJson(cell) : cell));
    return { line, fields: Object.fromEntries(header.cells.map((name, at) => [name, values[at]])) };
  });
  return entriesOf(items, source);
}
