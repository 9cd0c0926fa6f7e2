import { InputError } from '../errors.js';
import { parseScope } from '../event/scope.js';
import { readTextFile } from '../files/text.js';
import { YamlField } from '../files/yaml-field.js';
import { readAction } from './read-action.js';
import { ANY, type Condition, type Rule } from './rule.js';
import { MAX_COUNT } from './triggers.js';
import { Values } from './values.js';

export interface RulesFile {
  readonly rules: readonly Rule[];
  /** Takes the file's secrets out of a text that is to be shown. */
  hide(text: string): string;
}

const MAX_RULES = 1000;
const MAX_NAME = 200;
/** A system is unwell for a moment whenever it starts or stops. */
const UNWELL_MS = 5000;
const NARROWING = ['level', 'confidence', 'source', 'direction', 'time'];
/** What can stand beside each kind of condition. */
const SETTINGS = {
  sound: ['for', 'gap', 'count', 'within', ...NARROWING],
  absent: ['for', ...NARROWING],
  unwell: ['for', 'time'],
};
const KINDS = Object.keys(SETTINGS) as Condition['kind'][];
const SIDES: Record<string, [number, number]> = {
  front: [-45, 45],
  left: [45, 135],
  back: [135, 225],
  right: [-135, -45],
};
const CLOCK = String.raw`(\d\d?):([0-5]\d)`;
const TIME_OF_DAY = new RegExp(`^${CLOCK} ?(?:-|–|to) ?${CLOCK}$`);

function nameIn(text: string): string {
  const name = text.trim().normalize();
  if (name !== '' && name.length <= MAX_NAME && !/\p{Cc}/u.test(name)) return name;
  throw new InputError(`A name must have 1 to ${MAX_NAME} characters, on one line.`);
}

function timeOfDay(text: string): [number, number] {
  const [, fromHour, fromMinute, toHour, toMinute] = (TIME_OF_DAY.exec(text.trim()) ?? []).map(Number);
  const [from, to] = [60 * fromHour + fromMinute, 60 * toHour + toMinute];
  if (from < 1440 && to <= 1440 && from !== to) return [from, to];
  throw new InputError('"time" must be two different times on the 24-hour clock, such as 22:00-06:30.');
}

function direction(field: YamlField, values: Values): [number, number] {
  const expected = 'front, left, back, right, or degrees counter-clockwise such as [-30, 30]';
  const side = field.isList || field.isMap ? '' : values.read(field, (text) => text.trim().toLowerCase());
  if (Object.hasOwn(SIDES, side)) return SIDES[side];
  const ends = field.isList
    ? field.items().map((end) => values.number(end, [-360, 360], 'degrees', / ?°$/))
    : [];
  if (ends.length === 2 && ends[0] !== ends[1]) return [ends[0], ends[1]];
  throw field.error(`"direction" must be ${expected}.`);
}

function several(field: YamlField, values: Values, parse: (text: string) => string): string[] {
  const items = field.items().map((item) => values.read(item, parse));
  if (items.length === 0)
    throw field.error(`${field.name} is empty. Give a value, or a list such as [a, b].`);
  return items;
}

function count(field: YamlField, values: Values): number {
  const expected = `a whole number from 1 to ${MAX_COUNT}`;
  const value = values.number(field, [1, MAX_COUNT], expected);
  if (Number.isInteger(value)) return value;
  throw field.error(`"count" must be ${expected}.`);
}

function condition(field: YamlField, values: Values): Condition {
  const entries = field.entries([...KINDS, ...SETTINGS.sound]);
  const has = (key: string): boolean => entries.has(key);
  const [kind = 'sound'] = KINDS.filter(has);
  const refuseIf = (wrong: boolean, key: string, message: string): void => {
    if (wrong) throw (entries.get(key) ?? field).error(message);
  };
  for (const key of entries.keys())
    refuseIf(
      key !== kind && !SETTINGS[kind].includes(key),
      key,
      `"${key}" cannot go with "${kind}". Remove one.`,
    );
  refuseIf(!has(kind) && !has('level'), kind, '"when" needs one of: sound, level, absent, unwell.');
  refuseIf(
    kind === 'absent' && !has('for'),
    kind,
    '"absent" needs "for", as in { absent: speech, for: 12h }.',
  );
  refuseIf(has('for') && has('count'), 'count', 'A rule has either "for" or "count". Make it two rules.');
  refuseIf(
    has('gap') && !has('for'),
    'gap',
    '"gap" needs "for", as in { sound: baby-cry, for: 1m, gap: 15s }.',
  );
  const read = <Value>(key: string, parse: (value: YamlField) => Value): Value | undefined => {
    const value = entries.get(key);
    return value && parse(value);
  };
  const usualLength = kind === 'unwell' ? UNWELL_MS : undefined;
  const when: Condition = {
    kind,
    names: read(kind, (value) => several(value, values, nameIn)) ?? [ANY],
    for: read('for', (value) => values.span(value, kind === 'unwell' ? 0 : 1)) ?? usualLength,
    gap: read('gap', (value) => values.span(value, 0)),
    count: read('count', (value) => count(value, values)),
    within: read('within', (value) => values.span(value)),
    level: read('level', (value) =>
      values.number(
        value,
        [-200, 0],
        'decibels below full scale, a negative number such as -20',
        / ?dB(FS)?$/i,
      ),
    ),
    confidence: read('confidence', (value) =>
      values.number(value, [0, 1], 'a number from 0 to 1, such as 0.8'),
    ),
    source: read('source', (value) => several(value, values, parseScope)),
    direction: read('direction', (value) => direction(value, values)),
    time: read('time', (value) => values.read(value, timeOfDay)),
  };
  const isHalf = has('within') ? !has('count') : (when.count ?? 1) > 1;
  refuseIf(
    isHalf,
    'count',
    '"count" and "within" go together, as in { sound: knock, count: 3, within: 10s }.',
  );
  return when;
}

function rule(field: YamlField, values: Values, taken: Set<string>): Rule {
  const entries = field.entries(['name', 'when', 'cooldown', 'do']);
  const [nameField, when, cooldown, actions] = ['name', 'when', 'cooldown', 'do'].map((key) =>
    entries.get(key),
  );
  if (!nameField || !when) throw field.error('Each rule needs a "name" and a "when".');
  const name = nameField.locating(() => nameIn(nameField.text()));
  if (taken.has(name)) throw nameField.error(`Two rules are named "${name}". Rename one.`);
  taken.add(name);
  return {
    name,
    when: condition(when, values),
    cooldown: cooldown ? values.span(cooldown, 0) : 0,
    actions: actions?.items().map((item) => readAction(item, values)) ?? [],
  };
}

/** Every error is an InputError that begins with `path` and the line. */
export function parseRules(text: string, path: string): RulesFile {
  const root = YamlField.parse(text, path);
  const templates = [...root.entries().keys()].filter((key) => key.startsWith('x-'));
  const list = root.entries(['rules', ...templates]).get('rules');
  // An editor empties a file before it writes it, and that must not switch the rules off.
  if (!list?.isList)
    throw (list ?? root).error('List the rules under "rules:", each beginning with "- name:".');
  if (list.items().length > MAX_RULES) throw list.error(`There are more than ${MAX_RULES} rules. Use fewer.`);
  const [values, taken] = [new Values(path), new Set<string>()];
  return { rules: list.items().map((item) => rule(item, values, taken)), hide: (text) => values.hide(text) };
}

export const loadRules = async (path: string): Promise<RulesFile> =>
  parseRules(await readTextFile(path), path);
